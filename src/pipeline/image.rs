//! Answers image requests.
