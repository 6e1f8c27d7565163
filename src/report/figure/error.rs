//! Why a figure cannot be drawn.

use crate::table::TableError;

#[derive(Debug, thiserror::Error)]
pub enum DrawError {
    #[error(transparent)]
    Table(#[from] TableError),
    #[error("{0}")]
    Backend(String),
}

impl DrawError {
    pub(super) fn backend(cause: impl ToString) -> Self {
        Self::Backend(cause.to_string())
    }
}

impl<E: std::error::Error + Send + Sync> From<plotters::drawing::DrawingAreaErrorKind<E>> for DrawError {
    fn from(error: plotters::drawing::DrawingAreaErrorKind<E>) -> Self {
        Self::backend(error)
    }
}
