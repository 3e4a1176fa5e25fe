//! The names under which a query would not run our function as it was written.

use datafusion_expr::registry::FunctionRegistry;

/// The optimizer knows these in any letter case, and may apply one to its own partial results.
const REWRITTEN: [&str; 4] = ["sum", "count", "min", "max"];

/// The planner puts its own code in the place of these, or calls them for its own purposes.
const PLANNED: [&str; 9] = [
    "array_agg",
    "first_value",
    "grouping",
    "last_value",
    "make_map",
    "map",
    "nth_value",
    "unnest",
    "unnest_outer",
];

/// Why an aggregate function cannot have this name, if it cannot.
pub(crate) fn conflict(registry: &dyn FunctionRegistry, name: &str) -> Option<&'static str> {
    if REWRITTEN.contains(&name.to_lowercase().as_str()) || PLANNED.contains(&name) {
        return Some("DataFusion rewrites queries by that name");
    }
    let is_scalar: bool =
        registry.udf(name).is_ok() || registry.higher_order_function(name).is_ok();
    is_scalar.then_some("SQL would find the scalar function of that name first")
}
