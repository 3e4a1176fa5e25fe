//! A struct that derives `Aggregate`, as an aggregate function in DataFusion 56.
//!
//! After `register::<Stats>(&mut context, "stats")`:
//!
//! | SQL | Gives |
//! |---|---|
//! | `stats(product, value)` | the finished struct; the arguments are the row's fields, in their order |
//! | `stats_state(product, value)` | the partial result, in the bytes of [`aggregate::partial::to_bytes`] |
//! | `stats_merge(state)` | the finished struct of such partial results |
//!
//! The repository's `docs/sql.md` has a whole program, the types, the errors and the limits.

mod accumulator;
mod arguments;
mod array_builder;
mod bounds;
mod function;
mod heap;
mod names;
mod spans;

use std::sync::Arc;

use aggregate::engine::{FromRows, ParamsOf, RowReader};
use datafusion_common::{Result, plan_err};
use datafusion_expr::registry::FunctionRegistry;
use datafusion_expr::{AggregateUDF, AggregateUDFImpl};

pub use bounds::SqlAggregate;
use function::Function;

#[cfg(doctest)]
#[doc = include_str!("../../docs/sql.md")]
mod manual {}

/// Adds the aggregate functions `name`, `name_state` and `name_merge` to a `SessionContext`, or to
/// any other registry. They replace any aggregate or window functions of those names.
///
/// SQL finds a name with capitals only in double quotes.
///
/// # Errors
///
/// If `A` cannot be stored, if its row has no fixed list of fields, or if a field of its output has
/// no Arrow type. Also if one of the names is that of a scalar function, or one that DataFusion
/// rewrites, such as `sum`, `count`, `min` or `max`. Nothing is registered then.
pub fn register<A: SqlAggregate + FromRows>(
    registry: &mut dyn FunctionRegistry,
    name: &str,
) -> Result<()> {
    register_reader(registry, name, RowReader::<A>::new())
}

/// Like [`register`], for a struct with `params`. To use several values of the parameters, register the struct
/// under a different name for each.
///
/// # Errors
///
/// As for [`register`].
pub fn register_with<A: SqlAggregate>(
    registry: &mut dyn FunctionRegistry,
    name: &str,
    params: impl ParamsOf<A>,
) -> Result<()> {
    register_reader(registry, name, RowReader::with_params(params))
}

fn register_reader<A: SqlAggregate>(
    registry: &mut dyn FunctionRegistry,
    name: &str,
    reader: RowReader<A>,
) -> Result<()> {
    let functions: [Function<A>; 3] = Function::all(name, reader)?;
    // All three names are checked first, so that a conflict registers none of the functions.
    for name in functions.iter().map(Function::name) {
        if let Some(cause) = names::conflict(registry, name) {
            return plan_err!("a function cannot be named `{name}`: {cause}; choose another name");
        }
    }
    for function in functions {
        registry.register_udaf(Arc::new(AggregateUDF::new_from_impl(function)))?;
    }
    Ok(())
}
