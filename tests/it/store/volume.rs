//! A small volume for the data directory: a tmpfs in a mount namespace of its own.

use std::{fs, path::PathBuf, process::Command};

use crate::support::{Fonds, Process};

pub struct SmallVolume {
    _namespace: Process,
    /// The volume as it is reached from outside the namespace.
    pub path: PathBuf,
}

impl SmallVolume {
    /// From now on `fonds` runs in the namespace, as an ordinary user.
    pub fn mount(fonds: &mut Fonds, megabytes: u64) -> Self {
        let data = fonds.path("data");
        fs::create_dir(&data).unwrap();
        let script = r#"mount -t tmpfs -o "size=$1m,mode=700" tmpfs "$2" && echo is mounted && exec sleep 900"#;
        let mut unshare = Command::new("unshare");
        unshare.args(["--map-root-user", "--mount", "sh", "-c", script, "sh"]);
        unshare.arg(megabytes.to_string()).arg(&data);
        let mut namespace = Process::start(unshare);
        namespace.word_after("is ");
        let id = namespace.id();
        let enter = format!("nsenter --target={id} --user --mount --preserve-credentials");
        fonds.wrapper = enter.split(' ').map(str::to_owned).collect();
        fonds.wrapper.push(format!("--wdns={}", fonds.path("").display()));
        fonds
            .wrapper
            .extend(["unshare", "--map-user=65534", "--map-group=65534"].map(str::to_owned));
        Self { _namespace: namespace, path: format!("/proc/{id}/root{}", data.display()).into() }
    }

    pub fn free_mb(&self) -> u64 {
        let stat = rustix::fs::statvfs(&self.path).unwrap();
        (stat.f_bavail * stat.f_frsize) >> 20
    }

    /// Fills it as another program would, until `megabytes` are free.
    pub fn leave_free(&self, megabytes: u64) {
        let filler = self.path.join("filler");
        fs::write(&filler, []).unwrap();
        fs::write(&filler, vec![1; ((self.free_mb() - megabytes) << 20) as usize]).unwrap();
    }
}
