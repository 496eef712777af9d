//! A TCP proxy in front of the S3 server, which can be slow, stall, or refuse as Amazon does.

use std::{
    io,
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
    time::{Duration, Instant},
};

const REFUSAL: &[u8] = b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";

#[derive(Debug, Clone, Copy, Default)]
pub struct Behaviour {
    /// For all connections together, in each direction.
    pub bytes_per_second: Option<u32>,
    /// Each connection passes on this many bytes in each direction, and then nothing more.
    pub stalls_after: Option<usize>,
    /// Answers 403 where the server says 404.
    pub hides_missing_keys: bool,
    /// Answers 403 to each request whose head has this text.
    pub refuses: Option<&'static str>,
}

pub struct Link {
    pub endpoint: String,
    behaviour: Arc<Mutex<Behaviour>>,
}

impl Link {
    pub fn to(endpoint: &str) -> Self {
        let server = endpoint.trim_start_matches("http://").to_owned();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let endpoint = format!("http://{}", listener.local_addr().unwrap());
        let link = Self { endpoint, behaviour: Arc::default() };
        let behaviour = Arc::clone(&link.behaviour);
        let busy_until = [(); 2].map(|()| Arc::new(Mutex::new(Instant::now())));
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(&server) else { return };
                for (ends, busy_until) in
                    [[&client, &server], [&server, &client]].iter().zip(&busy_until)
                {
                    let [from, to] = ends.map(|end| end.try_clone().unwrap());
                    let behaviour = Arc::clone(&behaviour);
                    let busy_until = Arc::clone(busy_until);
                    thread::spawn(move || {
                        let _ = forward(&from, &to, &behaviour, &busy_until);
                        let _ = to.shutdown(Shutdown::Both);
                    });
                }
            }
        });
        link
    }

    pub fn set(&self, behaviour: Behaviour) {
        *self.behaviour.lock().unwrap() = behaviour;
    }
}

fn forward(
    mut from: &TcpStream,
    mut to: &TcpStream,
    behaviour: &Mutex<Behaviour>,
    busy_until: &Mutex<Instant>,
) -> io::Result<()> {
    let mut buffer = [0; 16 << 10];
    let mut received = 0;
    while let length @ 1.. = from.read(&mut buffer)? {
        let chunk = &mut buffer[..length];
        let behaviour = *behaviour.lock().unwrap();
        received += length;
        if behaviour.stalls_after.is_some_and(|limit| received > limit) {
            continue;
        }
        if behaviour.refuses.is_some_and(|text| String::from_utf8_lossy(chunk).contains(text)) {
            return from.write_all(REFUSAL);
        }
        if behaviour.hides_missing_keys && chunk.starts_with(b"HTTP/1.1 404") {
            chunk[9..12].copy_from_slice(b"403");
        }
        if let Some(rate) = behaviour.bytes_per_second {
            let mut busy_until = busy_until.lock().unwrap();
            // Sleeping takes longer than asked, which a little credit makes up for.
            let start = (*busy_until).max(Instant::now() - Duration::from_millis(20));
            let end = start + Duration::from_secs(length as u64) / rate;
            *busy_until = end;
            drop(busy_until);
            thread::sleep(end.saturating_duration_since(Instant::now()));
        }
        to.write_all(chunk)?;
    }
    Ok(())
}
