//! `cache size`, `cache check` and `cache gc`.

use super::arguments::CacheAction;
use super::output::{print, tame};
use crate::engine::Error;
use crate::engine::document::units::Seconds;
use crate::engine::store::{Holding, Store, collect, holdings};
use crate::text;

fn total(holdings: &[Holding]) -> String {
    format!(
        "{} {}, {}",
        holdings.len(),
        if holdings.len() == 1 { "entry" } else { "entries" },
        text::size(holdings.iter().map(|holding| holding.size).sum())
    )
}

pub fn attend(action: CacheAction, store: &Store) -> Result<(), Error> {
    match action {
        CacheAction::Size => print(tame(&format!("{}: {}", store.root.display(), total(&holdings(store))))),
        CacheAction::Check => {
            let (intact, damaged): (Vec<_>, Vec<_>) =
                holdings(store).into_iter().partition(|holding| holding.is_intact(store));
            print(format!(
                "{}intact: {}\n",
                damaged.iter().map(|holding| format!("damaged: {}\n", holding.key)).collect::<String>(),
                total(&intact)
            ))?;
            if damaged.is_empty() {
                Ok(())
            } else {
                Err(Error::Failed(format!("damaged: {}. A run that needs one computes it again", total(&damaged))))
            }
        }
        CacheAction::Gc { older_than, max_size, dry_run } => {
            let gone = collect(store, older_than.map(Seconds::duration), max_size.map(|size| size.0), dry_run)?;
            let listed: String = gone
                .iter()
                .filter(|_| dry_run)
                .map(|holding| format!("{}  {}\n", holding.key, text::size(holding.size)))
                .collect();
            print(format!("{listed}{} {}\n", if dry_run { "would remove" } else { "removed" }, total(&gone)))
        }
    }
}
