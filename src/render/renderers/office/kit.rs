//! The few calls of LibreOfficeKit, LibreOffice's stable C interface, that conversion needs.

use std::{
    ffi::{CStr, CString, c_char, c_int, c_void},
    mem::transmute,
    os::unix::ffi::OsStringExt,
    path::Path,
    ptr::{NonNull, null},
    sync::atomic::{AtomicBool, Ordering},
};

use serde::{Deserialize, Serialize};
use url::Url;

/// The library is one or the other, as LibreOffice was built.
const LIBRARIES: [&str; 2] = ["libmergedlo.so", "libsofficeapp.so"];
const FEATURE_PASSWORD: u64 = 1;
const CALLBACK_PASSWORD: c_int = 20;
const TYPE_SPREADSHEET: c_int = 1;

static PASSWORD_ASKED: AtomicBool = AtomicBool::new(false);

type Text = *const c_char;
type Office = NonNull<&'static OfficeCalls>;
type Loaded = NonNull<&'static DocumentCalls>;
type Hook = unsafe extern "C" fn(program: Text, profile: Text) -> Option<Office>;
type Callback = unsafe extern "C" fn(kind: c_int, payload: Text, data: *mut c_void);

/// The start of `LibreOfficeKitClass`, which has only ever grown at its end.
#[repr(C)]
struct OfficeCalls {
    size: usize,
    _destroy_load_error: [usize; 3],
    load: unsafe extern "C" fn(Office, url: Text, options: Text) -> Option<Loaded>,
    _free_error: usize,
    register_callback: unsafe extern "C" fn(Office, Callback, data: *mut c_void),
    _filter_types: usize,
    set_features: unsafe extern "C" fn(Office, u64),
    set_password: unsafe extern "C" fn(Office, url: Text, password: Text),
}

/// The start of `LibreOfficeKitDocumentClass`.
#[repr(C)]
struct DocumentCalls {
    _size: usize,
    destroy: unsafe extern "C" fn(Loaded),
    save_as: unsafe extern "C" fn(Loaded, url: Text, format: Text, options: Text) -> c_int,
    kind: unsafe extern "C" fn(Loaded) -> c_int,
    parts: unsafe extern "C" fn(Loaded) -> c_int,
    _rectangles_part: [usize; 2],
    set_part: unsafe extern "C" fn(Loaded, c_int),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Refusal {
    Password,
    Unreadable,
}

/// A running LibreOffice. A process can start only one, once.
pub struct Kit(Office);

impl Kit {
    /// `program` is LibreOffice's folder of that name.
    pub fn start(program: &Path, profile: &Path) -> Option<Self> {
        let c_path = |path: &Path| CString::new(path.to_owned().into_os_string().into_vec()).ok();
        let (folder, profile) = (c_path(program)?, url(profile)?);
        let hook = LIBRARIES.iter().find_map(|name| {
            let path = c_path(&program.join(name))?;
            // SAFETY: both strings end in NUL, and the library is never unloaded.
            unsafe {
                let library = NonNull::new(libc::dlopen(path.as_ptr(), libc::RTLD_LAZY))?;
                NonNull::new(libc::dlsym(library.as_ptr(), c"libreofficekit_hook_2".as_ptr()))
            }
        })?;
        // SAFETY: the symbol has the type `Hook`. What it returns points to a table of calls that
        // lasts as long as the process, and that is checked to be as long as ours.
        unsafe {
            let hook = transmute::<NonNull<c_void>, Hook>(hook);
            let office = hook(folder.as_ptr(), profile.as_ptr())?;
            let calls = office.read();
            if calls.size < size_of::<OfficeCalls>() {
                return None;
            }
            (calls.set_features)(office, FEATURE_PASSWORD);
            (calls.register_callback)(office, decline_password, office.as_ptr().cast());
            Some(Self(office))
        }
    }

    pub fn open(&self, path: &Path) -> Result<Document, Refusal> {
        let url = url(path).ok_or(Refusal::Unreadable)?;
        // `Batch` cancels every dialogue, which would otherwise wait for ever.
        let options = c"Batch=true,EnableMacrosExecution=false";
        PASSWORD_ASKED.store(false, Ordering::SeqCst);
        // SAFETY: the office is running, and both strings end in NUL.
        match unsafe { (self.0.read().load)(self.0, url.as_ptr(), options.as_ptr()) } {
            Some(loaded) => Ok(Document(loaded)),
            None if PASSWORD_ASKED.load(Ordering::SeqCst) => Err(Refusal::Password),
            None => Err(Refusal::Unreadable),
        }
    }
}

unsafe extern "C" fn decline_password(kind: c_int, url: Text, office: *mut c_void) {
    if let (CALLBACK_PASSWORD, Some(office)) = (kind, Office::new(office.cast())) {
        PASSWORD_ASKED.store(true, Ordering::SeqCst);
        // SAFETY: `office` is what `Kit::start` registered, and a null password means "none".
        unsafe { (office.read().set_password)(office, url, null()) };
    }
}

pub struct Document(Loaded);

impl Document {
    fn calls(&self) -> &'static DocumentCalls {
        // SAFETY: the document is open until `drop`, and starts with a pointer to its calls.
        unsafe { self.0.read() }
    }

    /// How many sheets it has: none unless it is a spreadsheet.
    pub fn sheets(&self) -> c_int {
        // SAFETY: the document is open.
        let (kind, parts) = unsafe { ((self.calls().kind)(self.0), (self.calls().parts)(self.0)) };
        if kind == TYPE_SPREADSHEET { parts } else { 0 }
    }

    pub fn select(&self, sheet: c_int) {
        // SAFETY: the document is open, and LibreOffice checks the number.
        unsafe { (self.calls().set_part)(self.0, sheet) }
    }

    pub fn save(&self, path: &Path, format: &CStr, options: &CStr) -> bool {
        let (format, options) = (format.as_ptr(), options.as_ptr());
        // SAFETY: the document is open, and the strings end in NUL.
        let save = |url: CString| unsafe {
            (self.calls().save_as)(self.0, url.as_ptr(), format, options) != 0
        };
        url(path).is_some_and(save)
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        // SAFETY: the document is open, and is not used again.
        unsafe { (self.calls().destroy)(self.0) }
    }
}

fn url(path: &Path) -> Option<CString> {
    CString::new(String::from(Url::from_file_path(path).ok()?)).ok()
}
