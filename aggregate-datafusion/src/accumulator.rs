//! The accumulators, which hold the state of each group while a query runs.

use std::any::Any;
use std::cell::LazyCell;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use aggregate::engine::{self, RowReader};
use aggregate::source::ReadError;
use aggregate::{First, partial};
use datafusion_common::arrow::array::{Array, ArrayRef, AsArray, BooleanArray, LargeBinaryArray};
use datafusion_common::arrow::buffer::{NullBuffer, OffsetBuffer};
use datafusion_common::arrow::compute::filter;
use datafusion_common::arrow::datatypes::FieldRef;
use datafusion_common::{DataFusionError, Result, ScalarValue};
use datafusion_expr::{Accumulator, EmitTo, GroupsAccumulator};

use crate::array_builder::ArrayBuilder;
use crate::heap::HeapEstimate;
use crate::{SqlAggregate, spans};

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// The definition of one SQL function: its name, what it takes and what it returns.
pub(crate) struct Call<A> {
    pub(crate) name: String,
    pub(crate) reader: Arc<RowReader<A>>,
    pub(crate) input: Input,
    pub(crate) output: Output,
}

pub(crate) enum Input {
    Rows,
    Partials,
}

pub(crate) enum Output {
    Finished(FieldRef),
    Partial,
}

impl<A> Call<A> {
    /// Runs the user's aggregate code and turns a panic into an error, because an overflow must fail only the
    /// query.
    fn run<T>(&self, work: impl FnOnce() -> Result<T, Cause>) -> Result<T> {
        let message = |panic: Box<dyn Any + Send>| match panic.downcast::<String>() {
            Ok(text) => Cause::from(*text),
            Err(other) => other.downcast_ref::<&str>().copied().unwrap_or("it panicked").into(),
        };
        let result =
            catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(message(panic)));
        result.map_err(|cause| DataFusionError::Execution(format!("`{}`: {cause}", self.name)))
    }
}

pub(crate) struct Groups<A> {
    call: Arc<Call<A>>,
    /// Whether the call has `IGNORE NULLS`. A null then skips its row even if the row's field is an `Option`.
    ignores_nulls: bool,
    states: Vec<A>,
    heap: HeapEstimate,
}

impl<A: SqlAggregate> Groups<A> {
    pub(crate) fn new(call: Arc<Call<A>>) -> Self {
        Self { call, ignores_nulls: false, states: Vec::new(), heap: HeapEstimate::default() }
    }

    pub(crate) fn ignoring_nulls(self, ignores_nulls: bool) -> Self {
        Self { ignores_nulls, ..self }
    }

    pub(crate) fn into_single(mut self) -> Single<A> {
        self.states.push(A::empty());
        Single(self)
    }

    /// Removes the groups that `emit_to` names, and makes an array of them with `write`.
    ///
    /// Measuring the remaining groups runs their `Serialize`, which may panic, so that too is inside `Call::run`.
    fn emit(
        &mut self,
        emit_to: EmitTo,
        write: impl FnOnce(&Output, Vec<A>) -> Result<ArrayRef, Cause>,
    ) -> Result<ArrayRef> {
        let Self { call, states, heap, .. } = self;
        call.run(|| {
            let emitted: Vec<A> = emit_to.take_needed(states);
            heap.measure(states);
            write(&call.output, emitted)
        })
    }
}

/// Adds each row that passes the `FILTER` clause to its group. A row is skipped if it has a null in a field that is
/// not an `Option`, or in any field if `ignores_nulls` is set.
fn push_rows<A>(
    reader: &RowReader<A>,
    ignores_nulls: bool,
    columns: &[ArrayRef],
    passed: Option<&BooleanArray>,
    states: &mut [A],
    indices: &[usize],
) -> Result<(), Cause> {
    let columns: &[ArrayRef] = &spans::split(reader.fields(), columns)?;
    let required = columns
        .iter()
        .zip(reader.fields())
        .filter(|(_, field)| ignores_nulls || !field.is_nullable());
    // A null argument and a failed filter both drop a row, so they are combined in one validity mask.
    // `logical_nulls` also sees the nulls that a column's own bitmap lacks, such as those among a dictionary's
    // values.
    let masks = required
        .map(|(column, _)| column.logical_nulls())
        .chain(passed.into_iter().flat_map(passing));
    let kept = masks.fold(None, |all, mask| NullBuffer::union(all.as_ref(), mask.as_ref()));
    let pushed = match kept.filter(|kept| kept.null_count() > 0) {
        None => reader.push(columns, states, indices),
        Some(kept) => {
            let indices: Vec<usize> = kept.valid_indices().map(|row| indices[row]).collect();
            let kept = BooleanArray::new(kept.into_inner(), None);
            let columns = columns.iter().map(|column| filter(column, &kept));
            reader.push(&columns.collect::<Result<Vec<ArrayRef>, _>>()?, states, &indices)
        }
    };
    pushed.map_err(|error| without_row(&error).into())
}

/// The two masks that a row must pass: the filter's value must be true, and must not be null.
fn passing(filter: &BooleanArray) -> [Option<NullBuffer>; 2] {
    [Some(NullBuffer::new(filter.values().clone())), filter.nulls().cloned()]
}

/// Describes an error without its row number, because a position in a batch means nothing to the query's author.
fn without_row(error: &ReadError) -> String {
    let argument = error.column().map(|name| format!("argument `{name}`: "));
    let value = error.cell().map(|cell| format!("value {:?}: ", format!("{cell:.60}")));
    argument.into_iter().chain(value).chain([error.cause().to_owned()]).collect()
}

/// Merges each state that passes the filter, and is not null, into its group.
fn merge_states<A: SqlAggregate>(
    column: &ArrayRef,
    passed: Option<&BooleanArray>,
    decode: fn(&[u8]) -> Result<A, partial::Error>,
    states: &mut [A],
    indices: &[usize],
) -> Result<(), Cause> {
    let column: &LargeBinaryArray = column.as_binary_opt().ok_or("a state must be LargeBinary")?;
    for (row, (bytes, &index)) in column.iter().zip(indices).enumerate() {
        if let Some(bytes) = bytes
            && passed.is_none_or(|passed| passed.is_valid(row) && passed.value(row))
        {
            states[index].combine_assign(decode(bytes)?);
        }
    }
    Ok(())
}

fn binary_array<T>(
    states: impl IntoIterator<Item = T>,
    write: impl Fn(&T, &mut Vec<u8>) -> Result<(), partial::Error>,
) -> Result<ArrayRef, Cause> {
    let (mut bytes, mut offsets) = (Vec::<u8>::new(), vec![0_i64]);
    for state in states {
        write(&state, &mut bytes)?;
        offsets.push(bytes.len().try_into()?);
    }
    // The memory pool is charged for the buffer's capacity, not for its length.
    bytes.shrink_to_fit();
    Ok(Arc::new(LargeBinaryArray::new(OffsetBuffer::new(offsets.into()), bytes.into(), None)))
}

fn results<A: SqlAggregate>(output: &Output, states: Vec<A>) -> Result<ArrayRef, Cause> {
    match output {
        Output::Partial => binary_array(states, |state, bytes| {
            partial::to_bytes(state).map(|stored| bytes.extend(stored))
        }),
        Output::Finished(field) => {
            let gather = |states: Vec<A>| -> Result<ArrayBuilder, Cause> {
                let mut builder = ArrayBuilder::new(field)?;
                // Inside any aggregator a `Decimal` is serialized as text, even where the feature `serde-float`
                // would round it to a float. `First` is used only for that effect: it serializes as a plain
                // newtype.
                states.into_iter().try_for_each(|state| builder.push(&First(state.finish())))?;
                Ok(builder)
            };
            // The empty struct shows which values are the bounds of an empty `Min` or `Max`. It is finished only if
            // a value overflows its SQL type, because a computed field may panic when there are no rows.
            let empty = LazyCell::new(|| gather(vec![A::empty()]).ok());
            Ok(gather(states)?.finish(&|| (*empty).as_ref())?)
        }
    }
}

impl<A: SqlAggregate> GroupsAccumulator for Groups<A> {
    fn update_batch(
        &mut self,
        columns: &[ArrayRef],
        indices: &[usize],
        passed: Option<&BooleanArray>,
        group_count: usize,
    ) -> Result<()> {
        let Self { call, ignores_nulls, states, heap } = self;
        call.run(|| {
            states.resize_with(group_count, A::empty);
            match &call.input {
                Input::Rows => {
                    push_rows(&call.reader, *ignores_nulls, columns, passed, states, indices)?;
                    heap.add_rows(columns, states);
                }
                Input::Partials => {
                    merge_states(&columns[0], passed, partial::from_bytes, states, indices)?;
                    heap.add_states(&columns[0], states);
                }
            }
            Ok(())
        })
    }

    fn merge_batch(
        &mut self,
        columns: &[ArrayRef],
        indices: &[usize],
        group_count: usize,
    ) -> Result<()> {
        let Self { call, states, heap, .. } = self;
        call.run(|| {
            states.resize_with(group_count, A::empty);
            merge_states(&columns[0], None, engine::read_state, states, indices)?;
            heap.add_states(&columns[0], states);
            Ok(())
        })
    }

    fn state(&mut self, emit_to: EmitTo) -> Result<Vec<ArrayRef>> {
        Ok(vec![self.emit(emit_to, |_, states| binary_array(states, engine::write_state))?])
    }

    fn evaluate(&mut self, emit_to: EmitTo) -> Result<ArrayRef> {
        self.emit(emit_to, results)
    }

    fn convert_to_state(
        &self,
        columns: &[ArrayRef],
        passed: Option<&BooleanArray>,
    ) -> Result<Vec<ArrayRef>> {
        // DataFusion wants one state for each input row here, so each row is made a group of its own.
        let mut groups = Self::new(Arc::clone(&self.call)).ignoring_nulls(self.ignores_nulls);
        let indices: Vec<usize> = (0..columns[0].len()).collect();
        groups.update_batch(columns, &indices, passed, indices.len())?;
        groups.state(EmitTo::All)
    }

    fn size(&self) -> usize {
        self.states.capacity() * size_of::<A>() + self.heap.bytes()
    }

    fn shrink_to_fit(&mut self) {
        self.states.shrink_to_fit();
    }
}

/// The accumulator for a single group: that of a query with no `GROUP BY`, or of a window.
pub(crate) struct Single<A>(Groups<A>);

impl<A: SqlAggregate> Accumulator for Single<A> {
    fn update_batch(&mut self, columns: &[ArrayRef]) -> Result<()> {
        self.0.update_batch(columns, &vec![0; columns[0].len()], None, 1)
    }

    fn merge_batch(&mut self, columns: &[ArrayRef]) -> Result<()> {
        self.0.merge_batch(columns, &vec![0; columns[0].len()], 1)
    }

    fn state(&mut self) -> Result<Vec<ScalarValue>> {
        let mut bytes: Vec<u8> = Vec::new();
        self.0.call.run(|| Ok(engine::write_state(&self.0.states[0], &mut bytes)?))?;
        Ok(vec![ScalarValue::LargeBinary(Some(bytes))])
    }

    /// A window keeps adding rows after each result, and finishing consumes a state, so a copy is finished.
    fn evaluate(&mut self) -> Result<ScalarValue> {
        let Groups { call, states, .. } = &self.0;
        let array = call.run(|| {
            if let Some(copy) = call.reader.try_clone(&states[0]) {
                return results(&call.output, vec![copy]);
            }
            // A struct with a field that is not `Clone` is copied by serializing it and reading it back.
            let mut bytes: Vec<u8> = Vec::new();
            engine::write_state(&states[0], &mut bytes)?;
            results(&call.output, vec![engine::read_state::<A>(&bytes)?])
        })?;
        ScalarValue::try_from_array(&array, 0)
    }

    fn size(&self) -> usize {
        size_of::<Self>() + self.0.size()
    }
}

impl<A> fmt::Debug for Single<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.call.name)
    }
}
