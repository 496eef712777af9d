//! Finds and installs what is not compiled in: PDFium, viewers, format signatures, programs.
