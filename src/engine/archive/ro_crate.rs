//! The archive's description in RO-Crate 1.3.

use super::index::Index;
use crate::engine::document::units::{now, timestamp};
use crate::engine::plan::{Author, Experiment};
use crate::engine::run::publish::Folder;
use crate::text::percent_encoded;
use serde_json::{Value, json};

pub const FILE: &str = "ro-crate-metadata.json";

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next().unwrap_or("") {
        "parquet" => "application/vnd.apache.parquet",
        "json" => "application/json",
        "yaml" => "application/yaml",
        "html" => "text/html",
        "csv" => "text/csv",
        "tex" => "application/x-tex",
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "pdf" => "application/pdf",
        _ => "application/octet-stream",
    }
}

/// The person, and their organisation if one is given.
fn person(number: usize, author: &Author) -> Vec<Value> {
    let mut entities = vec![json!({"@id": format!("#author-{number}"), "@type": "Person", "name": author.name()})];
    if let Author::Detailed { orcid, affiliation, .. } = author {
        if let Some(orcid) = orcid {
            entities[0]["@id"] =
                format!("https://orcid.org/{}", percent_encoded(orcid.rsplit('/').next().unwrap_or(orcid))).into();
        }
        if let Some(name) = affiliation {
            let id = format!("#affiliation-{number}");
            entities[0]["affiliation"] = json!({"@id": id});
            entities.push(json!({"@id": id, "@type": "Organization", "name": name}));
        }
    }
    entities
}

/// In UTC. `SOURCE_DATE_EPOCH` stands in for the clock, as in reproducible builds.
fn today() -> String {
    let given = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.parse().ok());
    timestamp(given.unwrap_or_else(now)).split(' ').take(1).collect()
}

pub fn metadata(experiment: &Experiment, index: &Index, payload: &Folder) -> Value {
    let link = |name: &String| json!({"@id": percent_encoded(name)});
    let below = |folder: &str| payload.keys().filter(|name| name.starts_with(folder)).map(link).collect::<Vec<_>>();
    let people: Vec<Vec<Value>> =
        experiment.authors.iter().enumerate().map(|(k, author)| person(k + 1, author)).collect();
    let title = experiment.title.as_ref().unwrap_or(&experiment.name);
    let mut root = json!({
        "@id": "./",
        "@type": "Dataset",
        "name": title,
        "description": experiment.description.as_ref().unwrap_or(title),
        "author": people.iter().map(|entities| json!({"@id": entities[0]["@id"]})).collect::<Vec<_>>(),
        "license": "No licence was stated.",
        "hasPart": below(""),
        "mentions": {"@id": "#run"},
    });

    root["datePublished"] = experiment.valid_date().map_or_else(today, Into::into).into();
    let licence = experiment.license.as_ref().map(|name| {
        let id = if name.contains("://") {
            name.clone()
        } else if name.contains(' ') {
            "#licence".into()
        } else {
            format!("https://spdx.org/licenses/{}", percent_encoded(name))
        };
        root["license"] = json!({"@id": id});
        json!({"@id": id, "@type": "CreativeWork", "name": name})
    });

    let build = &index.build;
    let specification = "https://w3id.org/ro/crate/1.3";
    let fixed = [
        json!({"@id": FILE, "@type": "CreativeWork", "conformsTo": {"@id": specification}, "about": {"@id": "./"}}),
        root,
        json!({
            "@id": "#harness",
            "@type": "SoftwareApplication",
            "name": "harness",
            "version": build.version,
            "description": format!("Commit {}, built by {} for {}.", build.commit, build.compiler, build.target),
        }),
        json!({
            "@id": "#run",
            "@type": "CreateAction",
            "name": format!("harness run {}", index.experiment),
            "instrument": {"@id": "#harness"},
            "object": below("experiment/"),
            "result": below("report/"),
        }),
    ];
    let files = payload.iter().map(|(name, content)| {
        json!({
            "@id": percent_encoded(name),
            "@type": "File",
            "name": name,
            "encodingFormat": media_type(name),
            "contentSize": content.size().to_string(),
        })
    });
    let graph: Vec<Value> = fixed.into_iter().chain(people.concat()).chain(licence).chain(files).collect();
    json!({"@context": format!("{specification}/context"), "@graph": graph})
}
