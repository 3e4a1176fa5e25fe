//! The three SQL functions, as DataFusion's planner sees them.

use std::any::type_name;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use aggregate::engine::{self, RowReader};
use aggregate::partial;
use datafusion_common::arrow::datatypes::{DataType, Field, FieldRef, Fields};
use datafusion_common::{Result, ScalarValue, not_impl_err, plan_datafusion_err, plan_err};
use datafusion_expr::function::{AccumulatorArgs, StateFieldsArgs};
use datafusion_expr::utils::format_state_name;
use datafusion_expr::{
    Accumulator, AggregateUDFImpl, DistinctHandling, GroupsAccumulator, Signature, Volatility,
};

use crate::accumulator::{Call, Groups, Input, Output};
use crate::array_builder::ArrayBuilder;
use crate::{SqlAggregate, arguments};

pub(crate) struct Function<A> {
    call: Arc<Call<A>>,
    signature: Signature,
}

impl<A: SqlAggregate> Function<A> {
    /// The functions `name`, `name_state` and `name_merge`.
    pub(crate) fn all(name: &str, reader: RowReader<A>) -> Result<[Self; 3]> {
        let refuse = |cause: &dyn fmt::Display| {
            plan_datafusion_err!("`{}` cannot be the function `{name}`: {cause}", type_name::<A>())
        };
        if reader.fields().is_empty() {
            return Err(refuse(
                &"its row must be one value, a tuple, or a struct with no `flatten`",
            ));
        }
        // These two trial runs make an unsuitable struct fail at registration, and not in the middle of a query.
        partial::to_bytes(&A::empty()).map_err(|error| refuse(&error))?;
        let result = Arc::new(engine::field_of::<A::Output>(name));
        ArrayBuilder::new(&result).map_err(|error| refuse(&error))?;

        let reader = Arc::new(reader);
        let finished = || Output::Finished(Arc::clone(&result));
        let function = |suffix: &str, input: Input, output: Output| Self {
            call: Arc::new(Call {
                name: format!("{name}{suffix}"),
                reader: Arc::clone(&reader),
                input,
                output,
            }),
            signature: Signature::user_defined(Volatility::Immutable),
        };
        Ok([
            function("", Input::Rows, finished()),
            function("_state", Input::Rows, Output::Partial),
            function("_merge", Input::Partials, finished()),
        ])
    }

    /// Refuses `DISTINCT` and `ORDER BY`, both of which DataFusion leaves to the function. An order could not be
    /// kept: DataFusion would sort each partition's rows, and then merge the partitions in any order.
    fn refuse_clauses(&self, is_distinct: bool, is_ordered: bool) -> Result<()> {
        let name = self.name();
        if is_distinct {
            return not_impl_err!("`{name}` takes no DISTINCT; call it on a SELECT DISTINCT");
        }
        if is_ordered {
            return not_impl_err!(
                "`{name}` takes no ORDER BY; put the order in the struct, with `MinBy`, `MaxBy` or `TopKBy`"
            );
        }
        Ok(())
    }

    fn groups(&self, args: &AccumulatorArgs<'_>) -> Result<Groups<A>> {
        self.refuse_clauses(args.is_distinct, !args.order_bys.is_empty())?;
        Ok(Groups::new(Arc::clone(&self.call)).ignoring_nulls(args.ignore_nulls))
    }
}

impl<A: SqlAggregate> AggregateUDFImpl for Function<A> {
    fn name(&self) -> &str {
        &self.call.name
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn coerce_types(&self, given: &[DataType]) -> Result<Vec<DataType>> {
        // The reader converts a row's columns itself, so they are not cast. States are always cast to
        // `LargeBinary`.
        let (fields, coerced) = match &self.call.input {
            Input::Rows => (self.call.reader.fields().clone(), given.to_vec()),
            Input::Partials => {
                let state = Field::new("state", DataType::Binary, false);
                (Fields::from([Arc::new(state)]), vec![DataType::LargeBinary])
            }
        };
        match arguments::mismatch(&fields, given) {
            Some(cause) => plan_err!("`{}` {cause}", self.name()),
            None => Ok(coerced),
        }
    }

    fn return_type(&self, _: &[DataType]) -> Result<DataType> {
        Ok(match &self.call.output {
            Output::Finished(field) => field.data_type().clone(),
            Output::Partial => DataType::LargeBinary,
        })
    }

    fn distinct_handling(&self) -> DistinctHandling {
        // The default claims that the accumulator removes duplicates, and the optimizer acts on that claim.
        DistinctHandling::Unsupported
    }

    /// The result of a subquery that finds no rows: the finished empty struct, and not null.
    fn default_value(&self, _: &DataType) -> Result<ScalarValue> {
        Groups::new(Arc::clone(&self.call)).into_single().evaluate()
    }

    fn state_fields(&self, args: StateFieldsArgs<'_>) -> Result<Vec<FieldRef>> {
        self.refuse_clauses(args.is_distinct, !args.ordering_fields.is_empty())?;
        let name = format_state_name(args.name, "state");
        Ok(vec![Arc::new(Field::new(name, DataType::LargeBinary, true))])
    }

    fn accumulator(&self, args: AccumulatorArgs<'_>) -> Result<Box<dyn Accumulator>> {
        Ok(Box::new(self.groups(&args)?.into_single()))
    }

    fn create_sliding_accumulator(&self, _: AccumulatorArgs<'_>) -> Result<Box<dyn Accumulator>> {
        not_impl_err!(
            "`{}` cannot take rows out again, so its window frame must start at UNBOUNDED PRECEDING",
            self.name()
        )
    }

    fn groups_accumulator_supported(&self, _: AccumulatorArgs<'_>) -> bool {
        true
    }

    fn create_groups_accumulator(
        &self,
        args: AccumulatorArgs<'_>,
    ) -> Result<Box<dyn GroupsAccumulator>> {
        Ok(Box::new(self.groups(&args)?))
    }
}

impl<A> fmt::Debug for Function<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.call.name)
    }
}

/// Parameters cannot be compared, so each registration equals only itself.
impl<A> PartialEq for Function<A> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.call, &other.call)
    }
}

impl<A> Eq for Function<A> {}

impl<A> Hash for Function<A> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.call.name.hash(state);
    }
}
