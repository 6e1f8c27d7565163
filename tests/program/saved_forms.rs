//! Files as people save them give the clean file's result, or a message that names the cause.

use crate::sandbox::{Sandbox, project};

const CLEAN: &str = "name: e
params: {sigma: 0.0000000001}
stages:
  b: {kind: background, with: {shell: [1, 2], psi: 1 + rho/9, weight: {order: 4}}}
  r: {kind: radius, needs: [b], with: {sigma: $sigma}}
  s: {kind: basis, needs: [b, r], with: {radial: 8, scheme: closed_form}}
";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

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

#[test]
fn points() {
    let sandbox = Sandbox::new();
    let eval = |bytes: &[u8]| {
        sandbox.write("p.txt", bytes);
        sandbox.run(&format!("eval '{}' --points p.txt", project("tests/fixtures/solution-v1.parquet").display()))
    };
    let clean = eval(b"x,y,z\n1.5,-2,30\n0,40.25,1\n").ok().out;
    assert!(clean.starts_with("x,y,z,gxx,gxy,gxz,gyy,gyz,gzz\n1.5,-2,30,"));
    let forms = [
        "1.5,-2,30\n0,40.25,1",
        "x\ty\tz\r\n1.5\t-2\t30\r\n0\t40.25\t1\r\n",
        "  1.5   -2 30\n  0 40.25   1\n",
        "x;y;z\n1,5;-2;30\n0;40,25;1\n",
        "1,5;-2;30\n0;40,25;1\n",
        "# z y x\n3.0e+01 -2.0e+00 1.5e+00\n1.0e+00 4.025e+01 0.0e+00\n",
        "# x y z\n1.5,-2,30\n0,40.25,1\n",
        "\u{feff}Z, X, Y\n30, 1.5, -2\n\n1, 0, 40.25\n,,\n",
        "Points of run 7\n\nid,note,x,y,z\n1,\"a, b\",1.5,-2,30\n2,,0,40.25,1\n",
        "My test points\n1.5 -2 30\n0 4025d-2 1\n",
        "sep=;\n\"x [M]\";\"y [M]\";\"z [M]\"\n\"1.5\";\"-2\";\"30\"\n\"0\";\"40.25\";\"1\"\n",
    ];
    for form in forms.map(|form| form.as_bytes().to_vec()).into_iter().chain([utf16(forms[1], u16::to_le_bytes)]) {
        assert_eq!(eval(&form).ok().out, clean, "{}", String::from_utf8_lossy(&form));
    }
    let refused = [
        ("x,y,z\n1,2,3\n\n4,five,6\n", "p.txt:4: y must be a finite number"),
        ("1,2,x\n4,5,6\n", "p.txt:1: z must"),
        ("x,y,z\n1,2,nan\n", "p.txt:2: z must"),
        ("x,y,z\n#N/A,2,3\n", "p.txt:2: x must"),
        ("x,y,z\n1,2\n", "p.txt:2: expected 3 columns"),
        ("x,y,z\n1,5,2,5,3,5\n", "p.txt:2: expected 3 columns"),
        ("1 2 3 4\n", "add a header"),
        ("r,theta,phi\n1,2,3\n", "p.txt:1: the columns must include x, y and z"),
        ("x,y,z,X\n1,2,3,4\n", "two columns are named `x`"),
        ("x;y;z\n1.000;2,5;3\n", "ambiguous"),
        ("", "no points"),
    ];
    for (form, cause) in refused {
        assert!(eval(form.as_bytes()).exits(2).says(cause).out.is_empty());
    }
}
