//! Evaluating glued data: the interior, the shell and the exterior.

use super::adm_data::{AdmData, of_punctures, unpack};
use crate::deform::problem::{
    Blend, CurvatureJets, Field, Gluing, MetricJets, Normal, PerField, Sampler, ToKerr, WaveJets,
};
use crate::deform::series::{ShellSeries, shell_panelling, tabulate};
use crate::geometry::{Chart, Profile, Shell, Symmetric};
use crate::spectral::{Instructions, Jet, JetPanels, LANES, Lanes, OnLanes, Panelling, Scalar, array, triple};
use crate::waves::{PerSector, Sector};
use nalgebra::Vector3;

#[derive(Debug)]
pub struct Glued {
    pub gluing: Gluing,
    pub profile: Profile,
    /// The interior's.
    pub regular_part: ShellSeries,
    /// Each field, without the envelope.
    pub correction: PerField<ShellSeries>,
    panelling: Panelling,
    regular_panels: JetPanels,
    correction_panels: PerField<JetPanels>,
    wave_panels: Option<PerSector<JetPanels>>,
}

/// Which data to evaluate. The two that were joined both reach through the shell, and beyond.
#[derive(Clone, Copy)]
pub enum Side {
    Glued,
    Interior,
    Exterior,
}

/// The indices of points, by where they lie. At the edges h vanishes, and ḡ is the data on that side.
#[derive(Default)]
struct Regions {
    inside: Vec<usize>,
    outside: Vec<usize>,
    /// (panel, index), by rising panel.
    in_shell: Vec<(usize, usize)>,
}

/// Points, and the place for their data.
struct Batch<'a> {
    points: &'a [[f64; 3]],
    output: &'a mut [AdmData],
}

impl Glued {
    pub fn new(gluing: Gluing, profile: Profile, regular_part: ShellSeries, correction: PerField<ShellSeries>) -> Self {
        let panelling = shell_panelling(profile.shell, Self::longest(&gluing, &regular_part, &correction));
        let regular_panels =
            tabulate(&regular_part.with_modes(regular_part.significant_modes()), &panelling, |rho| rho * rho);
        let correction_panels = PerField::from_fn(|field| {
            let gain = |rho: f64| profile.weight(rho) * profile.envelope(rho);
            let length = |rho: f64| if field == Field::Potential { 1.0 } else { rho * rho };
            tabulate(&correction[field], &panelling, |rho| length(rho) * gain(rho))
        });
        let wave_panels = gluing.free_waves.as_ref().map(|waves| {
            let length = |sector: Sector, rho: f64| if sector == Sector::Metric { 1.0 } else { rho };
            PerSector::from_fn(|sector| {
                tabulate(&waves[sector], &panelling, |rho| length(sector, rho) * profile.weight(rho))
            })
        });
        Self { gluing, profile, regular_part, correction, panelling, regular_panels, correction_panels, wave_panels }
    }

    /// The most radial terms of any series.
    pub fn longest(gluing: &Gluing, regular_part: &ShellSeries, correction: &PerField<ShellSeries>) -> usize {
        let waves = gluing.free_waves.iter().map(|waves| &waves.metric);
        waves.chain([regular_part, &correction.potential]).map(|series| series.terms.radial()).max().unwrap_or(0)
    }

    pub fn shell(&self) -> Shell {
        self.profile.shell
    }

    pub fn fill(
        &self,
        side: Side,
        points: &[[f64; 3]],
        derivatives: bool,
        instructions: Instructions,
        output: &mut [AdmData],
    ) {
        let mut batch = Batch { points, output };
        if derivatives {
            self.fill_to_order::<20, 4>(side, &mut batch, instructions)
        } else {
            self.fill_to_order::<10, 1>(side, &mut batch, instructions)
        }
    }

    fn regions(&self, side: Side, points: &[[f64; 3]]) -> Regions {
        let mut regions = Regions::default();
        for (index, &point) in points.iter().enumerate() {
            match (side, Vector3::from(point).norm()) {
                (Side::Interior, _) => regions.inside.push(index),
                (Side::Glued, rho) if rho <= self.shell().inner() => regions.inside.push(index),
                (Side::Glued, rho) if rho < self.shell().outer() => {
                    regions.in_shell.push((self.panelling.panel_of(rho), index))
                }
                _ => regions.outside.push(index),
            }
        }
        regions.in_shell.sort_unstable_by_key(|member| member.0);
        regions
    }

    /// Jets of `N` terms give a metric of `M` terms.
    fn fill_to_order<const N: usize, const M: usize>(&self, side: Side, batch: &mut Batch, instructions: Instructions) {
        let Regions { inside, outside, in_shell } = self.regions(side, batch.points);
        match &self.gluing.sampler(&self.regular_part) {
            Blend::ToSchwarzschild(sampler) => {
                let chart = |index: usize| Chart::<f64, M>::at(batch.points[index]);
                for index in inside {
                    batch.output[index] = unpack(&sampler.inside(&chart(index)).metric.deviation(), 0);
                }
                for index in outside {
                    batch.output[index] = unpack(&sampler.outside(&chart(index)).metric.deviation(), 0);
                }
                self.fill_shell::<N, M>(sampler, &in_shell, batch, instructions);
            }
            Blend::ToKerr(sampler) => {
                let points: Vec<_> = inside.iter().map(|&index| batch.points[index]).collect();
                for (index, data) in
                    inside.into_iter().zip(of_punctures(sampler.interior, &points, M > 1, instructions))
                {
                    batch.output[index] = data;
                }
                instructions.dispatch(Outside::<M> { sampler, indices: &outside, batch });
                self.fill_shell::<N, M>(sampler, &in_shell, batch, instructions);
            }
        }
    }

    fn fill_shell<const N: usize, const M: usize>(
        &self,
        sampler: &impl Sampler,
        in_shell: &[(usize, usize)],
        batch: &mut Batch,
        instructions: Instructions,
    ) {
        for members in in_shell.chunk_by(|a, b| a.0 == b.0) {
            let indices: Vec<usize> = members.iter().map(|member| member.1).collect();
            let panel = members[0].0;
            instructions.dispatch(InShell::<_, N, M> { glued: self, sampler, panel, indices: &indices, batch });
        }
    }
}

impl Batch<'_> {
    /// The chart at one register of points. The last is repeated to fill it.
    fn chart<T: Lanes, const N: usize>(&self, zero: T, indices: &[usize]) -> Chart<T, N> {
        Chart::at(triple!(|axis| {
            let coordinates: [f64; LANES] = array!(0.0, |lane| self.points[indices[lane.min(indices.len() - 1)]][axis]);
            zero.load(&coordinates)
        }))
    }

    fn store<T: Lanes, K: CurvatureJets<T>, const M: usize>(
        &mut self,
        indices: &[usize],
        deviation: &Symmetric<Jet<T, M>>,
        extrinsic_curvature: &K,
    ) {
        let values = extrinsic_curvature.values(deviation.0[0].value().lift(0.0));
        for (lane, &index) in indices.iter().enumerate() {
            self.output[index] = unpack(deviation, lane);
            if !K::VANISHES {
                self.output[index].curvature = array!(0.0, |c| values.0[c].lane(lane) + 0.0);
            }
        }
    }
}

struct Outside<'a, 'b, const M: usize> {
    sampler: &'a ToKerr<'a>,
    indices: &'a [usize],
    batch: &'a mut Batch<'b>,
}

impl<const M: usize> OnLanes for Outside<'_, '_, M> {
    type Output = ();

    fn run<T: Lanes>(self, zero: T) {
        for indices in self.indices.chunks(T::WIDTH) {
            let data = self.sampler.outside(&self.batch.chart::<T, 10>(zero, indices));
            self.batch.store(indices, &data.metric.map(Jet::truncated::<M>), &data.extrinsic_curvature);
        }
    }
}

/// Points on one panel.
struct InShell<'a, 'b, S, const N: usize, const M: usize> {
    glued: &'a Glued,
    sampler: &'a S,
    panel: usize,
    indices: &'a [usize],
    batch: &'a mut Batch<'b>,
}

impl<S: Sampler, const N: usize, const M: usize> OnLanes for InShell<'_, '_, S, N, M> {
    type Output = ();

    fn run<T: Lanes>(self, zero: T) {
        let Glued { profile, panelling, regular_panels, correction_panels, wave_panels, .. } = self.glued;

        for indices in self.indices.chunks(T::WIDTH) {
            let chart = self.batch.chart::<T, N>(zero, indices);
            let place = panelling.place(self.panel, &chart.radius, chart.direction());
            let envelope = profile.envelope(chart.radius);
            let weight = profile.weight(chart.radius.truncated::<M>());
            // K is given without its derivatives. So it takes two of each potential, and one of f.
            let vector = |field: Field| match field {
                Field::Radial => {
                    correction_panels[field].short_jet::<T, N, 4>(&place).times(&envelope.truncated()).truncated()
                }
                _ => correction_panels[field].short_jet::<T, N, 10>(&place).times(&envelope.truncated()).truncated(),
            };

            let data = self.sampler.at(&chart, &self.sampler.chi(chart.radius), || regular_panels.jet(&place));
            let waves = wave_panels.as_ref().map(|panels| (panels, Normal::new(&chart)));
            let waves = waves.as_ref().map(|(panels, normal)| WaveJets {
                normal,
                metric: panels.metric.jet(&place),
                extrinsic_curvature: |sector| panels[sector].short_jet::<T, N, 10>(&place).truncated(),
            });
            let u = correction_panels.potential.jet(&place).times(&envelope);
            let (g, k) = &data.corrected(&chart, &weight, &u, vector, waves);
            self.batch.store(indices, &g.deviation, k);
        }
    }
}
