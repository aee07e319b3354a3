// The values of the small part of MATLAB that case files use, and arithmetic on them.
#pragma once

#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/formats/reading.h"

namespace sureflow::matlab {

// Thrown at something that the interpreter cannot follow, and kept in whatever depends on it.
// It refuses the file only if it reaches data that is used.
struct Doubt : std::runtime_error {
  explicit Doubt(const std::string& why) : Doubt(0, why) {}
  Doubt(int line, const std::string& why) : std::runtime_error(why), line(line) {}
  int line;  // 0 until the statement is known.
};

struct Value {
  int rows = 0;
  int columns = 0;
  std::vector<double> numbers;     // Row by row.
  bool logical = false;            // The result of a comparison: as an index, it is a mask.
  std::vector<std::string> texts;  // A string, or the first cell in each row of a cell array.
  std::vector<int> row_lines;      // Where each row is written, if that is known.
  std::optional<Doubt> doubt;      // About all of it.
  std::map<int, Doubt> column_doubts;

  static Value Scalar(double x) { return {.rows = 1, .columns = 1, .numbers = {x}}; }
  bool is_scalar() const { return numbers.size() == 1; }
  double& at(int row, int column) { return numbers[static_cast<size_t>(row) * columns + column]; }
  double at(int row, int column) const {
    return numbers[static_cast<size_t>(row) * columns + column];
  }
};

// One subscript. Unset stands for the colon.
using Subscript = std::optional<Value>;

// Each throws a Doubt where MATLAB would do something else, or stop.
Value Zeros(double rows, double columns, Reading& reading);
Value Range(double first, double step, double last, Reading& reading);
Value Transpose(const Value& value, Reading& reading);
Value Binary(std::string_view op, const Value& a, const Value& b, Reading& reading);
Value Call(const std::string& function, const std::vector<Subscript>& arguments, Reading& reading);
Value Select(const Value& matrix, const std::vector<Subscript>& subscripts, Reading& reading);
void Store(Value& matrix, const std::vector<Subscript>& subscripts, const Value& value,
           Reading& reading);
// The positions, from 0, that a subscript picks along a dimension of `extent`. They may exceed it.
std::vector<int> Positions(const Subscript& subscript, int extent, Reading& reading);
double ScalarOf(const Value& value);

}  // namespace sureflow::matlab
