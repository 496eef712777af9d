//! The server under load, behind a proxy, and by the rules of HTTP.

mod absent_clients;
mod conditions;
mod large_responses;
mod many_closures;
mod proxy;

use std::{
    io::{Read, Write},
    net::{SocketAddr, TcpStream},
};

use rustix::net::{AddressFamily, SocketType, sockopt};

use crate::support::{Server, eventually};

/// The value of one series, such as `fonds_queue_waiting{queue="search"}`.
#[track_caller]
pub fn metric(server: &Server, series: &str) -> f64 {
    let text = server.get("/metrics").text();
    let value = text.lines().find_map(|line| line.strip_prefix(series)?.trim().parse().ok());
    value.unwrap_or_else(|| panic!("no {series} in {text}"))
}

#[track_caller]
fn wait_for_metric(server: &Server, series: &str, value: f64) {
    eventually(&format!("{series} is {value}"), || (metric(server, series) == value).then_some(()));
}

/// A client that reads only when it is told to, through a small window.
struct RawClient(TcpStream);

impl RawClient {
    fn send(server: &Server, request: &str) -> Self {
        let address: SocketAddr = server.origin.trim_start_matches("http://").parse().unwrap();
        let socket = rustix::net::socket(AddressFamily::INET, SocketType::STREAM, None).unwrap();
        rustix::io::fcntl_setfd(&socket, rustix::io::FdFlags::CLOEXEC).unwrap();
        sockopt::set_socket_recv_buffer_size(&socket, 4096).unwrap();
        rustix::net::connect(&socket, &address).unwrap();
        let mut stream = TcpStream::from(socket);
        stream.write_all(request.as_bytes()).unwrap();
        Self(stream)
    }

    fn get(server: &Server, path: &str) -> Self {
        Self::send(server, &format!("GET {path} HTTP/1.1\r\nHost: test\r\n\r\n"))
    }

    /// Waits for the response, and reads no more than its status.
    fn status(&mut self) -> u16 {
        let mut start = [0; 12];
        self.0.read_exact(&mut start).unwrap();
        std::str::from_utf8(&start[9..]).unwrap().parse().unwrap()
    }

    /// Gets a 200, and then stops reading.
    #[track_caller]
    fn stalled_on(server: &Server, path: &str) -> Self {
        let mut client = Self::get(server, path);
        assert_eq!(client.status(), 200, "{path}");
        client
    }
}
