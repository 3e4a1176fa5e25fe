//! The names that cannot be registered, because DataFusion would not run a function of that name as it is written.

use datafusion_expr::registry::FunctionRegistry;

/// The optimizer recognises these names in any letter case, and may apply the function to its own partial results.
const REWRITTEN: [&str; 4] = ["sum", "count", "min", "max"];

/// The planner replaces calls of these names with its own code, or calls them for its own purposes.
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
