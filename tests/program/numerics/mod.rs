//! The physics, against what is known independently.

mod cases;
mod curvature;
mod gluing;
mod kerr;
mod punctures;
mod verdicts;
