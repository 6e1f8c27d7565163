//! The `analyse` kind.

use crate::sandbox::Sandbox;

#[test]
fn users_text_stays_text() {
    let sandbox = Sandbox::with(
        r#"
name: e
title: <script>alert(1)</script>
stages:
  s:
    kind: command
    sweep: {who: ["=1+1", "_%&", "<script>"], n: [1, 2]}
    with: {run: 'echo "{\"y\": $((n * n))}" > results.json', outputs: [results.json]}
  a:
    kind: analyse
    needs: [s]
    gather: [who, n]
    with:
      tables: {t: {caption: <script>}, f: {fit: {x: n, y: y}}}
      figures: {p: {panels: {x: n, y: y, group: who, title: <script>, x_label: <script>}}}
    expect: {power: {value: 2, tolerance: 1e-12}}
"#,
    );
    sandbox.run("run e.yaml").ok();
    for page in ["index.html", "p.svg"].map(|name| sandbox.read(&format!("reports/e/{name}"))) {
        assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
    }
    assert!(sandbox.read("reports/e/t.csv").contains(",'=1+1,") && sandbox.read("reports/e/t.tex").contains(r"\_\%\&"));
    let report = sandbox.tree("reports/e");
    assert!(
        report["p.pdf"].starts_with(b"%PDF")
            && report["p.png"].starts_with(b"\x89PNG")
            && report["p.parquet"].starts_with(b"PAR1")
    );
}
