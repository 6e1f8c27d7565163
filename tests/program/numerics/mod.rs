//! The physics, against what is known independently.

mod curvature;
mod gluing;
mod verdicts;
