//! Bounds what planning a query can cost, and rewrites it so that none of its work escapes the budget.

use std::mem::{replace, take};

use oxrdf::{Literal, Variable};
use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern, OrderExpression, PropertyPathExpression,
};

use super::functions::{KEPT, MEASURED, REGEX, REPLACE, call};

/// Triple patterns, and the operators between them.
const MOST_PATTERNS: usize = 128;
/// Operators and operands in expressions, and steps in paths, counting each time that the planner visits one.
const MOST_OPERANDS: usize = 4096;
const DEEPEST_EXPRESSION: usize = 256;
/// An aggregate's state for one group, in places of a row.
const AGGREGATE_WIDTH: usize = 12;

type Checked = Result<(), String>;

#[derive(Default)]
struct Rewriter {
    patterns: usize,
    operands: usize,
    hidden: usize,
    aggregates: usize,
}

/// How many places its rows need besides those of its named variables, or why it is refused.
pub fn rewrite(query: &mut Query) -> Result<usize, String> {
    if query.dataset().is_some() {
        return Err("the catalogue is one default graph; leave out FROM".into());
    }
    let (Query::Select { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }
    | Query::Ask { pattern, .. }) = query;
    let mut rewriter = Rewriter::default();
    rewriter.pattern(pattern)?;
    Ok(rewriter.patterns + rewriter.hidden + AGGREGATE_WIDTH * rewriter.aggregates)
}

fn placeholder() -> Expression {
    Literal::from(true).into()
}

impl Rewriter {
    fn count_patterns(&mut self, count: usize) -> Checked {
        self.patterns += count;
        let too_many = || format!("it may have at most {MOST_PATTERNS} patterns and operators; put lists in VALUES");
        (self.patterns <= MOST_PATTERNS).then_some(()).ok_or_else(too_many)
    }

    fn count_operands(&mut self, count: usize) -> Checked {
        self.operands = self.operands.saturating_add(count);
        let too_many = || "its expressions or paths are too long; put lists in VALUES".into();
        (self.operands <= MOST_OPERANDS).then_some(()).ok_or_else(too_many)
    }

    fn pattern(&mut self, pattern: &mut GraphPattern) -> Checked {
        self.count_patterns(1)?;
        match pattern {
            GraphPattern::Bgp { patterns } => self.count_patterns(patterns.len().saturating_sub(1)),
            GraphPattern::Values { .. } => Ok(()),
            GraphPattern::Path { path, .. } => self.path(path, 8),
            GraphPattern::Join { left, right } => self.joined([left, right]),
            GraphPattern::LeftJoin { left, right, expression } => {
                expression.iter_mut().try_for_each(|expression| self.expression(expression, 0))?;
                self.joined([left, right])
            }
            GraphPattern::Union { left, right } => self.pattern(left).and_then(|()| self.pattern(right)),
            GraphPattern::Minus { left, right } => self.joined([left, right]),
            GraphPattern::Filter { inner, expr: expression } | GraphPattern::Extend { inner, expression, .. } => {
                self.expression(expression, 0)?;
                self.pattern(inner)
            }
            GraphPattern::OrderBy { inner, expression } => {
                self.pattern(inner)?;
                expression.iter_mut().try_for_each(|key| self.sort_key(inner, key))
            }
            GraphPattern::Group { inner, aggregates, .. } => {
                aggregates.iter_mut().try_for_each(|(_, aggregate)| self.aggregate(aggregate))?;
                self.pattern(inner)
            }
            GraphPattern::Graph { inner, .. }
            | GraphPattern::Project { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::Slice { inner, .. } => self.pattern(inner),
            _ => Err("SERVICE and extensions to SPARQL 1.1 are not allowed: only this catalogue is asked".into()),
        }
    }

    /// A row with no term would cost nothing, and joins can multiply such rows without end. So it is given one.
    fn joined(&mut self, sides: [&mut GraphPattern; 2]) -> Checked {
        for side in sides {
            self.pattern(side)?;
            if !always_binds(side) {
                self.bind(side, placeholder());
            }
        }
        Ok(())
    }

    /// Binds a value to a new variable, which no query can name.
    fn bind(&mut self, pattern: &mut GraphPattern, expression: Expression) -> Variable {
        self.hidden += 1;
        let variable = Variable::new_unchecked(format!("hidden-{}", self.hidden));
        *pattern = GraphPattern::Extend { inner: Box::new(take(pattern)), variable: variable.clone(), expression };
        variable
    }

    /// Works a key out once for each row. In each comparison, `RAND()` would give no order at all.
    fn sort_key(&mut self, rows: &mut GraphPattern, key: &mut OrderExpression) -> Checked {
        let (OrderExpression::Asc(key) | OrderExpression::Desc(key)) = key;
        self.expression(key, 0)?;
        if !matches!(key, Expression::Variable(_)) {
            self.count_patterns(1)?;
            *key = self.bind(rows, replace(key, placeholder())).into();
        }
        Ok(())
    }

    fn aggregate(&mut self, aggregate: &mut AggregateExpression) -> Checked {
        self.aggregates += 1;
        let AggregateExpression::FunctionCall { name, expr, distinct } = aggregate else { return Ok(()) };
        self.expression(expr, 0)?;
        let separator = match name {
            AggregateFunction::Count if matches!(expr, Expression::Variable(_)) => return Ok(()),
            AggregateFunction::Count | AggregateFunction::Sum | AggregateFunction::Avg if !*distinct => return Ok(()),
            AggregateFunction::GroupConcat { separator } => separator.clone(),
            _ => None,
        };
        let value = replace(expr, placeholder());
        *expr = call(KEPT, [value].into_iter().chain(separator.map(|text| Literal::from(text).into())).collect());
        Ok(())
    }

    /// The planner weighs each step of a sequence from both ends.
    fn path(&mut self, path: &PropertyPathExpression, visits: usize) -> Checked {
        use PropertyPathExpression::*;
        self.count_operands(visits)?;
        match path {
            NamedNode(_) | NegatedPropertySet(_) => Ok(()),
            Reverse(inner) | ZeroOrMore(inner) | OneOrMore(inner) | ZeroOrOne(inner) => self.path(inner, visits),
            Alternative(left, right) => self.path(left, visits).and_then(|()| self.path(right, visits)),
            Sequence(left, right) => self.path(left, 2 * visits).and_then(|()| self.path(right, 2 * visits)),
        }
    }

    fn expression(&mut self, expression: &mut Expression, depth: usize) -> Checked {
        use Expression::*;
        if depth > DEEPEST_EXPRESSION {
            return Err(format!("an expression may chain at most {DEEPEST_EXPRESSION} operators; use IN or VALUES"));
        }
        self.count_operands(1)?;
        let operands: Vec<&mut Expression> = match expression {
            NamedNode(_) | Variable(_) | Bound(_) => Vec::new(),
            Literal(literal) => return self.count_operands(literal.value().len() / 256),
            Exists(pattern) => return self.pattern(pattern),
            In(sought, list) => {
                // The planner makes a copy of what is sought for each item.
                let before = (self.patterns, self.operands);
                self.expression(sought, depth + 1)?;
                let copies = list.len().saturating_sub(1);
                self.count_patterns((self.patterns - before.0) * copies)?;
                self.count_operands((self.operands - before.1) * copies)?;
                list.iter_mut().collect()
            }
            UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
            Or(a, b) | And(a, b) | Equal(a, b) | SameTerm(a, b) => vec![a, b],
            Greater(a, b) | GreaterOrEqual(a, b) | Less(a, b) | LessOrEqual(a, b) => vec![a, b],
            Add(a, b) | Subtract(a, b) | Multiply(a, b) | Divide(a, b) => vec![a, b],
            If(a, b, c) => vec![a, b, c],
            Coalesce(list) | FunctionCall(_, list) => list.iter_mut().collect(),
        };
        operands.into_iter().try_for_each(|operand| self.expression(operand, depth + 1))?;
        match expression {
            FunctionCall(Function::Regex, arguments) => *expression = call(REGEX, take(arguments)),
            FunctionCall(Function::Replace, arguments) => *expression = call(REPLACE, take(arguments)),
            FunctionCall(Function::Concat, arguments) if arguments.len() > 1 => {
                self.count_operands(32 * arguments.len())?;
                let append = |text, more| call(MEASURED, vec![FunctionCall(Function::Concat, vec![text, more])]);
                *expression = take(arguments).into_iter().reduce(append).unwrap_or_else(placeholder);
            }
            _ => {}
        }
        Ok(())
    }
}

/// Whether each of a pattern's rows is sure to have a term.
fn always_binds(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => {
            let mut has_variable = false;
            pattern.on_in_scope_variable(|_| has_variable = true);
            has_variable
        }
        GraphPattern::Values { bindings, .. } => bindings.iter().all(|row| row.iter().any(Option::is_some)),
        // Their sides have been seen to.
        GraphPattern::Join { .. } | GraphPattern::LeftJoin { .. } | GraphPattern::Minus { .. } => true,
        GraphPattern::Union { left, right } => always_binds(left) && always_binds(right),
        GraphPattern::Filter { inner, .. } | GraphPattern::Extend { inner, .. } => always_binds(inner),
        _ => false,
    }
}
