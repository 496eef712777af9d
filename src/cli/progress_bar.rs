//! The progress bar. It is drawn only when standard error is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::archive::progress::{Progress, ProgressSnapshot, Stage};

/// Shows `progress` for as long as `work` runs.
pub(super) async fn show_while<T>(progress: &Progress, work: impl Future<Output = T>) -> T {
    let bar = ProgressBar::new(0).with_finish(ProgressFinish::AndClear);
    let draw = async {
        let mut drawn_stage = None;
        loop {
            let snapshot = progress.snapshot();
            if drawn_stage.replace(snapshot.stage) != Some(snapshot.stage) {
                bar.reset();
                bar.set_style(style(snapshot));
            }
            let ProgressSnapshot { entries, total_entries, bytes, total_bytes, .. } = snapshot;
            let (done, total) =
                if total_bytes > 0 { (bytes, total_bytes) } else { (entries, total_entries) };
            bar.set_length(total);
            bar.set_position(done);
            bar.set_message(format!("{entries}/{total_entries} entries"));
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    };
    tokio::select! {
        result = work => result,
        never = draw => never,
    }
}

fn style(snapshot: ProgressSnapshot) -> ProgressStyle {
    let entries_template = |name: &str| {
        format!("{name:<10} {{wide_bar}} {{human_pos}}/{{human_len}}, {{rate}}, {{eta}} left")
    };
    let template = match snapshot.stage {
        Stage::Starting => "Starting".to_owned(),
        Stage::Waiting => "Waiting for another ingest of this reference".to_owned(),
        Stage::Listing => "Listing    {human_pos} entries".to_owned(),
        Stage::Reading if snapshot.total_bytes > 0 => {
            "Reading    {wide_bar} {msg}, {decimal_bytes_per_sec}, {eta} left".to_owned()
        }
        Stage::Reading => entries_template("Reading"),
        Stage::Previews => entries_template("Previews"),
        Stage::Copying => entries_template("Copying"),
        Stage::Surrogates => entries_template("Surrogates"),
    };
    let rate = |state: &indicatif::ProgressState, out: &mut dyn std::fmt::Write| {
        // Writing to a string cannot fail.
        let _ = write!(out, "{:.0}/s", state.per_sec());
    };
    let style = ProgressStyle::with_template(&template);
    style.unwrap_or_else(|_| ProgressStyle::default_bar()).with_key("rate", rate)
}
