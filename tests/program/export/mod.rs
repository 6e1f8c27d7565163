//! Solutions on their way to other programs.

mod points;
