//! `$\delta M$` in a figure's text: Greek letters, a few signs, subscripts and superscripts.

const GREEK: &str = "alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι \
    kappa κ lambda λ mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ phi ϕ varphi φ \
    chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω";
const SIGNS: &str = "ell ℓ infty ∞ partial ∂ nabla ∇ times × cdot · pm ± odot ⊙ approx ≈ sim ∼ propto ∝ le ≤ leq ≤ \
    ge ≥ geq ≥ to → langle ⟨ rangle ⟩ prime ′ circ ∘ hbar ℏ max max min min log log ln ln sin sin cos cos exp exp";
/// Commands that only choose a font or a size, of which a figure has one.
const STYLES: [&str; 8] = ["rm", "mathrm", "mathit", "mathbf", "mathcal", "text", "left", "right"];
const MAX_NESTING: usize = 8;

/// Takes one character, command or group from `rest`. `None` if it is not understood.
fn atom(rest: &mut &str, depth: usize) -> Option<String> {
    let first = rest.chars().next().filter(|_| depth < MAX_NESTING)?;
    *rest = &rest[first.len_utf8()..];

    Some(match first {
        '{' => {
            let mut group = String::new();
            while !rest.starts_with('}') {
                group += &atom(rest, depth + 1)?;
            }
            *rest = &rest[1..];
            group
        }
        '}' => return None,
        // The text is XML already.
        '&' => {
            let (entity, after) = rest.split_once(';')?;
            *rest = after;
            format!("&{entity};")
        }
        '_' | '^' => {
            // `dy` works in every viewer. The empty space after it carries the line back.
            let down = if first == '_' { 1.0 } else { -1.5 };
            let script = atom(rest, depth + 1)?;
            format!(
                r#"<tspan font-size="70%" dy="{:.2}em">{script}</tspan><tspan dy="{:.3}em">&#8203;</tspan>"#,
                0.3 * down,
                -0.21 * down
            )
        }
        '\\' => command(rest)?,
        '-' => "−".into(),
        other => other.into(),
    })
}

fn command(rest: &mut &str) -> Option<String> {
    let (name, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len()));
    if name.is_empty() {
        let sign = after.chars().next().filter(|sign| ",; _%{}|".contains(*sign))?;
        *rest = &after[1..];
        return Some(if ",; ".contains(sign) { ' ' } else { sign }.into());
    }

    *rest = after.trim_start();
    let words: Vec<&str> = GREEK.split(' ').chain(SIGNS.split(' ')).collect();
    let symbol = words.chunks(2).find(|pair| pair[0] == name).map(|pair| pair[1]);
    symbol.or(STYLES.contains(&name).then_some("")).map(Into::into)
}

fn formula(mut source: &str) -> Option<String> {
    let mut drawn = String::new();
    while !source.is_empty() {
        drawn += &atom(&mut source, 0)?;
    }
    Some(drawn)
}

/// Prices, and formulas that are not understood, stay as they are written.
fn line(mut text: &str) -> String {
    let mut drawn = String::new();
    while let Some((before, rest)) = text.split_once('$') {
        let is_tight = |(inside, after): &(&str, &str)| {
            !inside.is_empty() && inside.trim() == *inside && !after.starts_with(|c: char| c.is_ascii_digit())
        };
        let found = rest.split_once('$').filter(is_tight).and_then(|(inside, after)| Some((formula(inside)?, after)));
        let (middle, after) = found.unwrap_or(("$".into(), rest));
        drawn = drawn + before + &middle;
        text = after;
    }
    drawn + text
}

/// The SVG with the formulas in its texts drawn.
pub fn typeset(svg: &str) -> String {
    svg.split_inclusive('<').map(|piece| if piece.starts_with("text") { line(piece) } else { piece.into() }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_drawn_and_other_text_stays() {
        assert_eq!(line(r"$\delta M$ and $\Omega\,t$"), "δM and Ω t");
        assert!(line(r"$M_{\rm ADM}^2$").contains(">ADM</tspan>") && line("$10^{-3}$").contains(">−3</tspan>"));
        for text in ["$5 and $6", "from $5-$6", r"$\unknown$", "$a^$", "${a$", "$$", "a_b"] {
            assert_eq!(line(text), text);
        }
    }
}
