#include "core/formats/matlab/value.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "core/formats/text.h"

namespace sureflow::matlab {
namespace {

// A computed matrix may be as large as the branch table of the largest grid that is accepted.
constexpr double kMostCells = 2.0 * 13 * kMaxFileEdges;

void RequireNumbers(const Value& value) {
  if (!value.texts.empty()) throw Doubt{"it computes with text"};
}

using Unary = double (*)(double);
using Operation = double (*)(double, double);

Unary UnaryNamed(std::string_view name) {
  static constexpr std::pair<std::string_view, Unary> kFunctions[] = {
      {"sqrt", [](double x) { return std::sqrt(x); }},
      {"abs", [](double x) { return std::abs(x); }},
      {"sin", [](double x) { return std::sin(x); }},
      {"cos", [](double x) { return std::cos(x); }},
      {"tan", [](double x) { return std::tan(x); }},
      {"asin", [](double x) { return std::asin(x); }},
      {"acos", [](double x) { return std::acos(x); }},
      {"atan", [](double x) { return std::atan(x); }},
      {"exp", [](double x) { return std::exp(x); }},
      {"log", [](double x) { return std::log(x); }},
      {"round", [](double x) { return std::round(x); }},
      {"floor", [](double x) { return std::floor(x); }},
      {"ceil", [](double x) { return std::ceil(x); }},
      {"isinf", [](double x) -> double { return std::isinf(x); }},
      {"isnan", [](double x) -> double { return std::isnan(x); }},
  };
  for (const auto& [known, function] : kFunctions) {
    if (name == known) return function;
  }
  return nullptr;
}

Operation OperationNamed(std::string_view op) {
  static constexpr std::pair<std::string_view, Operation> kOperations[] = {
      {"+", [](double a, double b) { return a + b; }},
      {"-", [](double a, double b) { return a - b; }},
      {"* .*", [](double a, double b) { return a * b; }},
      {"/ ./", [](double a, double b) { return a / b; }},
      {"^ .^", [](double a, double b) { return std::pow(a, b); }},
      {"min", [](double a, double b) { return std::fmin(a, b); }},
      {"max", [](double a, double b) { return std::fmax(a, b); }},
      {"==", [](double a, double b) -> double { return a == b; }},
      {"~=", [](double a, double b) -> double { return a != b; }},
      {"<", [](double a, double b) -> double { return a < b; }},
      {"<=", [](double a, double b) -> double { return a <= b; }},
      {">", [](double a, double b) -> double { return a > b; }},
      {">=", [](double a, double b) -> double { return a >= b; }},
      {"& &&", [](double a, double b) -> double { return a != 0 && b != 0; }},
      {"| ||", [](double a, double b) -> double { return a != 0 || b != 0; }},
  };
  for (const auto& [names, operation] : kOperations) {
    if (IsOneOf(op, names)) return operation;
  }
  throw Doubt{"it uses the operator " + std::string(op)};
}

Value Constant(const std::string& name) {
  if (name == "pi") return Value::Scalar(std::numbers::pi);
  if (IsOneOf(name, "Inf inf")) return Value::Scalar(std::numeric_limits<double>::infinity());
  if (IsOneOf(name, "NaN nan")) return Value::Scalar(std::numeric_limits<double>::quiet_NaN());
  if (name == "struct") return {};
  if (!IsOneOf(name, "true false")) throw Doubt{Quoted(name) + " is not defined here"};
  Value truth = Value::Scalar(name == "true");
  truth.logical = true;
  return truth;
}

Value OfVector(const std::string& function, const Value& x, Reading& reading) {
  if (x.rows > 1 && x.columns > 1) throw Doubt{"it applies " + function + " to a matrix"};
  if (function == "sum") return Value::Scalar(std::reduce(x.numbers.begin(), x.numbers.end()));
  if (function == "length") return Value::Scalar(x.numbers.size());
  const auto count = std::ranges::count_if(x.numbers, [](double v) { return v != 0; });
  Value found = x.rows == 1 ? Zeros(1, count, reading) : Zeros(count, 1, reading);
  for (size_t i = 0, next = 0; i < x.numbers.size(); ++i) {
    if (x.numbers[i] != 0) found.numbers[next++] = i + 1;
  }
  return found;
}

// A vector's single subscript, as a row and a column subscript.
std::vector<Subscript> AsPair(const Value& matrix, const std::vector<Subscript>& subscripts) {
  if (subscripts.size() == 2) return subscripts;
  if (subscripts.size() != 1 || (matrix.rows != 1 && matrix.columns != 1)) {
    throw Doubt{"it indexes a matrix by other than row and column"};
  }
  if (matrix.rows == 1) return {Value::Scalar(1), subscripts[0]};
  return {subscripts[0], Value::Scalar(1)};
}

int Extent(const std::vector<int>& positions) {
  return positions.empty() ? 0 : std::ranges::max(positions) + 1;
}

void DeleteRows(Value& matrix, const std::vector<int>& rows) {
  std::vector<bool> gone(matrix.rows);
  for (const int row : rows) gone[row] = true;
  int kept = 0;
  for (int row = 0; row < matrix.rows; ++row) {
    if (gone[row]) continue;
    for (int column = 0; column < matrix.columns; ++column) {
      matrix.at(kept, column) = matrix.at(row, column);
    }
    ++kept;
  }
  matrix.rows = kept;
  matrix.numbers.resize(static_cast<size_t>(kept) * matrix.columns);
  matrix.row_lines.clear();
}

}  // namespace

double ScalarOf(const Value& value) {
  if (!value.is_scalar()) throw Doubt{"it needs a single number where there is none"};
  return value.numbers[0];
}

Value Zeros(double rows, double columns, Reading& reading) {
  if (!IsWhole(rows) || !IsWhole(columns) || rows < 0 || columns < 0 ||
      std::max(rows, 1.0) * std::max(columns, 1.0) > kMostCells) {
    throw Doubt{"it makes a matrix of " + Decimal(rows) + " by " + Decimal(columns)};
  }
  const auto cells = static_cast<size_t>(rows * columns);
  reading.Hold(cells * sizeof(double));
  return {static_cast<int>(rows), static_cast<int>(columns), std::vector<double>(cells)};
}

Value Range(double first, double step, double last, Reading& reading) {
  const double count = std::floor((last - first) / step + 1e-10) + 1;
  Value range = Zeros(1, count < 0 ? 0 : count, reading);
  for (int i = 0; i < range.columns; ++i) range.numbers[i] = first + i * step;
  return range;
}

Value Transpose(const Value& value, Reading& reading) {
  RequireNumbers(value);
  Value result = Zeros(value.columns, value.rows, reading);
  result.logical = value.logical;
  for (size_t i = 0; i < value.numbers.size(); ++i) {
    result.at(i % value.columns, i / value.columns) = value.numbers[i];
  }
  return result;
}

Value Binary(std::string_view op, const Value& a, const Value& b, Reading& reading) {
  RequireNumbers(a);
  RequireNumbers(b);
  if ((op == "*" && !a.is_scalar() && !b.is_scalar()) || (op == "/" && !b.is_scalar()) ||
      (op == "^" && !(a.is_scalar() && b.is_scalar()))) {
    throw Doubt{"it applies " + std::string(op) + " to whole matrices"};
  }
  if (!a.is_scalar() && !b.is_scalar() && (a.rows != b.rows || a.columns != b.columns)) {
    throw Doubt{"it combines matrices of different sizes"};
  }
  const Operation operation = OperationNamed(op);
  const Value& shape = a.is_scalar() ? b : a;
  Value result = Zeros(shape.rows, shape.columns, reading);
  result.logical = op.find_first_of("=<>&|") != std::string_view::npos;
  for (size_t i = 0; i < result.numbers.size(); ++i) {
    result.numbers[i] =
        operation(a.numbers[a.is_scalar() ? 0 : i], b.numbers[b.is_scalar() ? 0 : i]);
  }
  return result;
}

Value Call(const std::string& function, const std::vector<Subscript>& arguments, Reading& reading) {
  if (arguments.empty()) return Constant(function);
  const Doubt unknown{"it calls " + Quoted(function)};
  for (const Subscript& argument : arguments) {
    if (!argument || !argument->texts.empty() || arguments.size() > 2) throw unknown;
  }
  const Value& x = *arguments[0];
  if (IsOneOf(function, "zeros ones")) {
    Value filled = Zeros(ScalarOf(x), ScalarOf(*arguments.back()), reading);
    std::ranges::fill(filled.numbers, function == "ones");
    return filled;
  }
  if (arguments.size() == 2) {
    if (IsOneOf(function, "min max")) return Binary(function, x, *arguments[1], reading);
    if (function != "size") throw unknown;
    const double dimension = ScalarOf(*arguments[1]);
    return Value::Scalar(dimension == 1 ? x.rows : dimension == 2 ? x.columns : 1);
  }
  if (IsOneOf(function, "sum length find")) return OfVector(function, x, reading);
  const Unary unary = UnaryNamed(function);
  if (unary == nullptr) throw unknown;
  Value result = Zeros(x.rows, x.columns, reading);
  result.logical = function.starts_with("is");
  std::ranges::transform(x.numbers, result.numbers.begin(), unary);
  return result;
}

std::vector<int> Positions(const Subscript& subscript, int extent, Reading& reading) {
  std::vector<int> positions;
  if (!subscript) {
    reading.Hold(extent * sizeof(int));
    positions.resize(extent);
    std::iota(positions.begin(), positions.end(), 0);
    return positions;
  }
  RequireNumbers(*subscript);
  if (subscript->rows > 1 && subscript->columns > 1) throw Doubt{"it indexes by a matrix"};
  for (size_t i = 0; i < subscript->numbers.size(); ++i) {
    const double x = subscript->numbers[i];
    if (subscript->logical) {
      if (x != 0) positions.push_back(i);
    } else if (IsWhole(x) && x >= 1 && x <= kMostCells) {
      positions.push_back(static_cast<int>(x) - 1);
    } else {
      throw Doubt{"it uses " + Decimal(x) + " as an index"};
    }
  }
  return positions;
}

Value Select(const Value& matrix, const std::vector<Subscript>& subscripts, Reading& reading) {
  RequireNumbers(matrix);
  const std::vector<Subscript> pair = AsPair(matrix, subscripts);
  const std::vector<int> rows = Positions(pair[0], matrix.rows, reading);
  const std::vector<int> columns = Positions(pair[1], matrix.columns, reading);
  if (Extent(rows) > matrix.rows || Extent(columns) > matrix.columns) {
    throw Doubt{"it reads past the end of a matrix"};
  }
  Value result = Zeros(rows.size(), columns.size(), reading);
  result.logical = matrix.logical;
  for (int j = 0; j < result.columns; ++j) {
    const auto doubt = matrix.column_doubts.find(columns[j]);
    if (doubt != matrix.column_doubts.end()) throw Doubt(doubt->second);
    for (int i = 0; i < result.rows; ++i) result.at(i, j) = matrix.at(rows[i], columns[j]);
  }
  return subscripts.size() == 1 && !subscripts[0] && result.rows == 1 ? Transpose(result, reading)
                                                                      : result;
}

void Store(Value& matrix, const std::vector<Subscript>& subscripts, const Value& value,
           Reading& reading) {
  RequireNumbers(matrix);
  RequireNumbers(value);
  const std::vector<Subscript> pair = AsPair(matrix, subscripts);
  const std::vector<int> rows = Positions(pair[0], matrix.rows, reading);
  const std::vector<int> columns = Positions(pair[1], matrix.columns, reading);
  if (value.rows == 0 && value.columns == 0) {
    if (pair[1] || Extent(rows) > matrix.rows) throw Doubt{"it deletes other than rows"};
    reading.Hold(matrix.numbers.size());
    DeleteRows(matrix, rows);
    return;
  }
  const bool vectors =
      (rows.size() == 1 || columns.size() == 1) && (value.rows == 1 || value.columns == 1);
  if (!value.is_scalar() && (value.numbers.size() != rows.size() * columns.size() ||
                             (!vectors && value.rows != rows.size()))) {
    throw Doubt{"its two sides differ in size"};
  }
  if (matrix.numbers.empty() && (!pair[0] || !pair[1])) {
    throw Doubt{"it fills a matrix that is empty"};
  }
  if (rows.empty() || columns.empty()) return;
  if (Extent(rows) > matrix.rows || Extent(columns) > matrix.columns) {
    Value grown = Zeros(std::max(Extent(rows), matrix.rows),
                        std::max(Extent(columns), matrix.columns), reading);
    for (size_t i = 0; i < matrix.numbers.size(); ++i) {
      grown.at(i / matrix.columns, i % matrix.columns) = matrix.numbers[i];
    }
    matrix.rows = grown.rows;
    matrix.columns = grown.columns;
    matrix.numbers = std::move(grown.numbers);
  }
  matrix.logical &= value.logical;
  reading.Hold(rows.size() * columns.size());
  size_t next = 0;
  for (const int row : rows) {
    for (const int column : columns) {
      matrix.at(row, column) = value.numbers[value.is_scalar() ? 0 : next++];
    }
  }
}

}  // namespace sureflow::matlab
