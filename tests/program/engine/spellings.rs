//! Files as people save them give the clean file's result, or a message that names the cause.

use crate::sandbox::Sandbox;
use crate::sandbox::utf16;

const CLEAN: &str = "name: e
params: {sigma: 0.0000000001}
stages:
  b: {kind: background, with: {shell: [1, 2], psi: 1 + rho/9, weight: {order: 4}}}
  r: {kind: radius, needs: [b], with: {sigma: $sigma}}
  s: {kind: basis, needs: [b, r], with: {radial: 8, scheme: closed_form}}
";

#[test]
fn experiments() {
    let sandbox = Sandbox::with(CLEAN);
    let keys = sandbox.run("run e.yaml --json").ok().keys();
    let respelled = [
        ("0.0000000001", "1e-10"),
        ("0.0000000001", "1d-10"),
        ("0.0000000001", "'1.0E-10'"),
        ("[1, 2]", "[\"1.0\", 2.]"),
        ("radial: 8", "radial: '8.0'"),
        ("kind: radius", "kind: Radius"),
        ("closed_form", "CLOSED_FORM"),
        (", scheme: closed_form", ""),
        ("{order: 4}", "{<<: &base {order: 3, width: 1.2}, order: 4}"),
        ("\n", "\r\n"),
        ("name", "\u{feff}name"),
    ];
    let encoded =
        [utf16(CLEAN, u16::to_le_bytes), utf16(CLEAN, u16::to_be_bytes), [b"# caf\xe9\n", CLEAN.as_bytes()].concat()];
    for form in respelled.map(|(from, to)| CLEAN.replace(from, to).into_bytes()).into_iter().chain(encoded) {
        sandbox.write("déjà vu/e f.yaml", &form);
        assert_eq!(
            sandbox.run("run 'déjà vu/e f.yaml' --json").ok().keys(),
            keys,
            "{}",
            String::from_utf8_lossy(&form)
        );
    }
}
