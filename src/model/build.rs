//! Laying out a model's block: first the request and the knots, and then, in the same block, all that a fit adds.

use super::breakpoints::Breakpoints;
use super::knots::AxisKnots;
use super::padding::Slots;
use super::request::{AxisRequest, Request};
use super::{Description, KnotRecord, Model, Records, Solver, lay_out_faces, table, with_form};
use crate::eval::form::{ANY_FORM, ONE_AXIS};
use crate::eval::{TensorRecord, polynomial_count};
use crate::float::with_real;
use crate::line::{BandFactors, BandSteps, Collocation, CubicFactors, Problem, copy_slice};
use crate::method::Definition;
use crate::space::{Knots, MAX_KNOTS, SpaceRecord, Spacing};
use crate::storage::{Block, CACHE_LINE, Layout, Span, element_count, push};
use crate::{Holes, MAX_AXES, Precision, Result, Scale};
use arrayvec::ArrayVec;
use std::borrow::Cow;

/// About what the fit of a cubic adds to a block for each knot, and for its arrays' alignment.
const GROWTH_PER_KNOT: usize = 96;
const GROWTH_PER_BLOCK: usize = 6 * CACHE_LINE;

/// What a model's coefficients are to be.
pub enum Contents<'a> {
    /// They will be fitted to a table.
    Fitted,
    /// They will be written, as will a kept table of this length.
    Written(usize),
    /// The function writes them, before any work is spent on a request that may turn out to be damaged.
    Read(&'a mut dyn FnMut(&mut [u8]) -> Result<()>, usize),
    /// They stay at this address, and a cache line of zeros follows them.
    Viewed(*const u8, usize),
}

impl Model {
    /// A model with the default settings on a caller's knots, for a number of axes that has been checked.
    #[inline(always)]
    pub fn with_knots(given: &[&[f64]], fields: usize) -> Result<Self> {
        match given {
            [only] => Self::on_one_axis(only, fields),
            _ => Self::on_any_axes(given, &[], fields),
        }
    }

    #[inline(never)]
    fn on_one_axis(given: &[f64], fields: usize) -> Result<Self> {
        // This is the first test of `check_knots`, whose `Result` is slow to unpack.
        let spacing = if (1..=MAX_KNOTS).contains(&given.len()) { Spacing::of(given) } else { None };
        let Some(spacing) = spacing.filter(Spacing::is_ascending) else {
            return Self::on_any_axes(&[given], &[], fields);
        };
        let mut request = Request::new(fields);
        request.axes.push(AxisRequest { count: given.len(), ..Default::default() });
        let (plain, own) = (Cow::Borrowed(&[][..]), Cow::Borrowed(&[][..]));
        Model::<ONE_AXIS>::allocate(&request, &[AxisKnots { plain, scaled: given.into(), spacing, own }])
    }

    /// As `with_knots`. A knot may be given twice on an axis for which `jumps` has a true.
    #[inline(never)]
    pub fn on_any_axes(given: &[&[f64]], jumps: &[bool], fields: usize) -> Result<Self> {
        let mut request = Request::new(fields);
        let mut all_knots = ArrayVec::<_, MAX_AXES>::new();
        for (k, knots) in given.iter().enumerate() {
            let (axis, knots) = AxisKnots::given(k, knots, jumps.get(k) == Some(&true))?;
            request.axes.push(axis);
            all_knots.push(knots);
        }
        Self::unfitted(&request, &all_knots)
    }

    #[inline(never)]
    pub fn unfitted(request: &Request, knots: &[AxisKnots]) -> Result<Self> {
        Self::allocate(request, knots)
    }

    /// A model with its tables. Once its coefficients are in place, `activate` completes it.
    pub(super) fn new(request: &Request, knots: &[AxisKnots], contents: Contents) -> Result<Self> {
        let mut model = Self::unfitted(request, knots)?;
        // SAFETY: a model serves its own request.
        unsafe { with_form!(&mut model, request.form(), model => model.add_tables(request, contents)) }.map(|()| model)
    }

    /// As `new`, with this model's axes.
    #[inline(never)]
    pub(super) fn renewed(&self, request: &Request, contents: Contents) -> Result<Self> {
        Self::new(request, &self.knots_for(request)?, contents)
    }

    /// The knots that a request has for these axes.
    pub(super) fn knots_for(&self, request: &Request) -> Result<Vec<AxisKnots<'_>>> {
        let for_axis = |(k, wanted): (usize, &AxisRequest)| {
            let (before, mut knots) = (self.axis(k), self.knots(k));
            if (before.scale, before.closing_knot) != (wanted.scale, wanted.closing_knot) {
                knots = AxisKnots {
                    own: knots.own,
                    ..AxisKnots::derived(k, &self.plain_knots(k)[..before.count], wanted)?
                };
            }
            Ok(if wanted.own_breakpoints > 0 { knots } else { AxisKnots { own: Cow::Borrowed(&[]), ..knots } })
        };
        request.axes.iter().enumerate().map(for_axis).collect()
    }

    /// A view's copy has its own coefficients.
    #[inline(never)]
    pub fn try_clone(&self) -> Result<Self> {
        if self.record().viewed.is_null() {
            return self.0.try_clone().map(Self);
        }
        let (request, tensor) = (self.request()?, self.tensor()?);
        let mut copy = self.renewed(&request, Contents::Written(self.table().len()))?;
        with_real!(tensor.precision, T => copy.coefficients_mut::<T>().0.copy_from_slice(tensor.elements()));
        copy.table_mut().copy_from_slice(self.table());
        copy.activate(tensor.magnitude);
        tensor.mask().map_or(Ok(()), |mask| copy.attach_mask(mask)).map(|()| copy)
    }

    /// Undoes `add_tables`, however far it came.
    #[cold]
    pub(super) fn remove_tables(&mut self, request: &Request) {
        let before_faces = Layout::after(self.knot_record(request.rank() - 1).scaled);
        self.0.put(TensorRecord::spans(0).0, 0, unfitted_record(request));
        let description = self.description_mut();
        (description.table, description.routine_limit, description.before_faces) = (Span::EMPTY, 0, before_faces);
        self.replace_faces(&request.faces).expect("the block held these end data before");
    }
}

impl<const FORM: u8> Model<FORM> {
    /// As [`Model::unfitted`].
    #[inline(always)]
    fn allocate(request: &Request, knots: &[AxisKnots]) -> Result<Model> {
        assert!(request.rank() == knots.len() && (FORM == ANY_FORM || knots.len() == 1));
        let Records { description, axes, knots: records, rest: mut layout, .. } = Records::of(knots.len());
        let place = |layout: &mut Layout, knots: &AxisKnots| KnotRecord {
            plain: if knots.plain.is_empty() { Span::EMPTY } else { layout.add(knots.plain.len()) },
            own: if knots.own.is_empty() { Span::EMPTY } else { layout.add(knots.own.len()) },
            scaled: layout.add(knots.scaled.len()),
            spacing: knots.spacing,
        };
        let (mut before_faces, mut growth) = (layout, GROWTH_PER_BLOCK);
        for knots in knots {
            place(&mut before_faces, knots);
            growth = growth.saturating_add(knots.scaled.len().saturating_mul(GROWTH_PER_KNOT));
        }

        let mut block = Block::growing(before_faces, growth)?;
        block.put(TensorRecord::spans(0).0, 0, unfitted_record(request));
        let (table, faces, compact_len) = (Span::EMPTY, Span::EMPTY, table::compact_len(request));
        let holes = request.holes;
        block.put(description, 0, Description { table, compact_len, routine_limit: 0, before_faces, faces, holes });
        for (k, (axis, knots)) in request.axes.iter().zip(knots).enumerate() {
            let record = place(&mut layout, knots);
            block.put(axes, k, *axis);
            block.put(records, k, record);
            copy_slice(&knots.scaled, block.get_mut(record.scaled));
            if !knots.plain.is_empty() {
                block.get_mut(record.plain).copy_from_slice(&knots.plain);
            }
            if !knots.own.is_empty() {
                block.get_mut(record.own).copy_from_slice(&knots.own);
            }
        }
        let mut model = Model(block);
        if !request.faces.is_empty() {
            model.replace_faces(&request.faces)?;
        }
        Ok(model)
    }

    /// Grows the block of an unfitted model, whose request this is, and fills its tables. If that fails, the model
    /// must be dropped or given to `remove_tables`.
    #[inline(never)]
    pub(super) fn add_tables(&mut self, request: &Request, contents: Contents) -> Result<()> {
        self.assume_form_of(request);
        let (mut layout, mut drafts) = (self.description().before_faces, Vec::new());
        let len = (0..request.rank()).fold(request.fields, |len, k| len.saturating_mul(request.coefficient_count(k)));
        element_count([len])?;
        for k in 0..request.rank() {
            self.0.put(self.records().slots, k, Slots::new(request, k));
            self.plan_axis(&mut layout, request, k, &mut drafts)?;
        }
        let (record_span, _, spaces, _) = TensorRecord::spans(1);
        // SAFETY: every model has its record, and only the first space is read through the base.
        let (base, tensor) = unsafe { self.0.edit(record_span, 0) };
        (tensor.is_fitted, tensor.len) = (true, len);
        for (k, axis) in request.axes.iter().enumerate() {
            tensor.slope_rules[k] = matches!(request.definition(k), Some(Definition::Slopes(_))).then_some(axis.method);
        }
        if let Contents::Viewed(start, _) = contents {
            tensor.viewed = start;
        }
        tensor.polynomials = layout.add(polynomial_count(tensor, &base.get(spaces)[0]));
        let own_bytes = if tensor.viewed.is_null() { len * request.precision.bytes() } else { 0 };
        let (mut over_coefficients, padded) = (layout, layout.add::<u8>(own_bytes + CACHE_LINE));
        tensor.coefficients = over_coefficients.clone().add(own_bytes);
        let holds_the_values = request.precision == Precision::Double && request.value_scale == Scale::Plain;
        let holds_the_values =
            holds_the_values && request.holes == Holes::Propagate && request.solved_axes().next().is_none();
        let table = match contents {
            Contents::Fitted if holds_the_values && table::kept_len(request) == len => over_coefficients.add(len),
            Contents::Fitted => layout.add(table::kept_len(request)),
            Contents::Written(len) | Contents::Read(_, len) | Contents::Viewed(_, len) => layout.add(len),
        };
        let description = self.description_mut();
        (description.table, description.before_faces) = (table, layout);
        lay_out_faces(&mut layout, &request.faces, |_, _| {});

        self.0.resize(layout)?;
        let (coefficients, padding) = self.0.get_mut(padded).split_at_mut(own_bytes);
        padding.fill(0);
        if let Contents::Read(read, _) = contents {
            read(coefficients)?;
        }
        self.record_faces(&request.faces)?;
        for k in 0..request.rank() {
            self.fill_axis(k, &drafts);
            self.set_range(request, k);
        }
        Ok(())
    }

    /// Gives an axis's tables their places. Those whose size is known only once they are made are added to `drafts`.
    #[inline(always)]
    fn plan_axis(&mut self, layout: &mut Layout, request: &Request, k: usize, drafts: &mut Vec<Draft>) -> Result<()> {
        let (KnotRecord { scaled, spacing, .. }, shape) = (*self.knot_record(k), request.shape(k));
        let (solvers, spaces) = (self.records().solvers, TensorRecord::spans(k + 1).2);
        // SAFETY: only records are written here.
        let (mut knots, mut stored) = (Knots { values: unsafe { self.0.detach(scaled) }, spacing }, [scaled; 2]);
        self.0.put(solvers, k, Solver::None);
        match request.definition(k) {
            Some(Definition::Moments) if request.is_from_table() => {
                let factors = CubicFactors::plan(layout, &knots);
                self.0.put(solvers, k, Solver::Cubic { factors, ends: None, data: [0.0; 2] });
            }
            Some(Definition::Lines | Definition::Slopes(_)) if request.axes[k].jumps == 0 => {}
            None | Some(Definition::Moments) => {}
            Some(_) => (knots, stored) = self.any().plan_draft(layout, request, k, drafts)?,
        }
        // One line of coefficients is evaluated from its cells' polynomials.
        let is_tabulated = request.rank() > 1 || request.fields > 1;
        self.0.put(spaces, k, SpaceRecord::plan(layout, knots, stored, shape, is_tabulated));
        Ok(())
    }

    #[inline(always)]
    fn fill_axis(&mut self, k: usize, drafts: &[Draft]) {
        // SAFETY: only the space's tables are written, and its record is not among them.
        let space = unsafe { &self.0.detach(TensorRecord::spans(k + 1).2)[k] };
        if let Some(draft) = drafts.iter().find(|draft| draft.axis == k) {
            self.any().fill_draft(space, draft);
        }
        // SAFETY: nor are its breakpoints, from here on.
        let values = unsafe { self.0.detach(space.stored_breakpoints()) };
        space.fill(&mut self.0, values);
        if let Solver::Cubic { factors, .. } = self.solvers()[k] {
            factors.fill(&mut self.0, &Knots { values, spacing: space.spacing });
        }
    }
}

/// An axis's breakpoints and its solver's steps, on their way into a block.
struct Draft {
    axis: usize,
    breakpoints: Breakpoints,
    steps: BandSteps,
}

impl Model {
    /// Returns the breakpoints, and the places for them and for the edges.
    #[inline(never)]
    fn plan_draft<'a>(
        &mut self,
        layout: &mut Layout,
        request: &Request,
        k: usize,
        drafts: &'a mut Vec<Draft>,
    ) -> Result<(Knots<'a>, [Span<f64>; 2])> {
        let (axis, table_knots, shape, mut steps) =
            (&request.axes[k], self.knots(k), request.shape(k), BandSteps::default());
        let breakpoints = Breakpoints::new(k, axis, &table_knots, shape)?;
        if axis.is_banded() && request.is_from_table() {
            let problem = Problem {
                axis: k,
                degree: shape.degree,
                sites: &table_knots.scaled,
                boundaries: axis.boundaries,
                breakpoints: Knots { values: &breakpoints.values, spacing: breakpoints.spacing },
                has_own_knots: axis.own_breakpoints > 0,
                first_slot: Slots::new(request, k).margin(),
            };
            steps = BandSteps::new(k, &Collocation::new(&problem)?)?;
            let data = axis.boundaries.map(|end| if shape.degree > 1 { end.data() } else { [0.0; 2] });
            self.0.put(self.records().solvers, k, Solver::Banded { factors: BandFactors::plan(layout, &steps), data });
        }
        push(drafts, Draft { axis: k, breakpoints, steps })?;
        let Breakpoints { values, edges, spacing } = &drafts[drafts.len() - 1].breakpoints;
        let stored = layout.add(values.len());
        Ok((
            Knots { values, spacing: *spacing },
            [stored, if edges.is_empty() { stored } else { layout.add(edges.len()) }],
        ))
    }

    #[inline(never)]
    fn fill_draft(&mut self, space: &SpaceRecord, Draft { axis, breakpoints, steps }: &Draft) {
        self.0.get_mut(space.stored_breakpoints()).copy_from_slice(&breakpoints.values);
        if !breakpoints.edges.is_empty() {
            self.0.get_mut(space.stored_edges()).copy_from_slice(&breakpoints.edges);
        }
        if let Solver::Banded { factors, .. } = self.solvers()[*axis] {
            factors.fill(&mut self.0, steps);
        }
    }
}

#[inline(always)]
fn unfitted_record(request: &Request) -> TensorRecord {
    TensorRecord {
        entries: [TensorRecord::decline; 2],
        is_active: false,
        rank: request.rank(),
        fields: request.fields,
        is_fitted: false,
        precision: request.precision,
        value_scale: request.value_scale,
        has_logarithms: request.has_logarithms(),
        needs_finish: false,
        has_infinities: false,
        mask: Span::EMPTY,
        slope_rules: [None; MAX_AXES],
        len: 0,
        coefficients: Span::EMPTY,
        viewed: std::ptr::null(),
        polynomials: Span::EMPTY,
        magnitude: 0.0,
    }
}
