//! The states of a call's groups, while the query runs.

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

/// What a function takes and gives.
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
    /// Runs the struct's code. An overflow in it panics, and must fail only the query.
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
    /// Whether a null skips its row even where the row has an `Option` for it.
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

    /// Measuring the groups that stay runs their `Serialize`, which may panic as `write` may.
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

/// Adds each row that passes the filter to its group, unless it has a null that it cannot take.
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

/// A row passes a filter that is true, and not null.
fn passing(filter: &BooleanArray) -> [Option<NullBuffer>; 2] {
    [Some(NullBuffer::new(filter.values().clone())), filter.nulls().cloned()]
}

/// A row's number in its batch would mean nothing to the author of the query.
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
    // The memory pool is charged for the capacity.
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
                // Inside any aggregator a `Decimal` is written as text, even in a build where it
                // would round itself to a float. `First` adds nothing else but a newtype.
                states.into_iter().try_for_each(|state| builder.push(&First(state.finish())))?;
                Ok(builder)
            };
            // It is made only if it is needed, since a computed field may panic with no rows.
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

/// The one group of a query with no `GROUP BY`, or of a window.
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

    /// A window goes on after each result, so a copy is finished. The struct need not be `Clone`.
    fn evaluate(&mut self) -> Result<ScalarValue> {
        let Groups { call, states, .. } = &self.0;
        let array = call.run(|| {
            if let Some(copy) = call.reader.try_clone(&states[0]) {
                return results(&call.output, vec![copy]);
            }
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
