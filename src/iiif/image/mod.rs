//! Image API 3: requests, their plans and `info.json`.
