// Evaluates one MATLAB expression.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/formats/matlab/scanner.h"
#include "core/formats/matlab/value.h"

namespace sureflow::matlab {

// By name; a field of a structure is a variable of its own, such as "mpc.bus".
using Variables = std::map<std::string, Value>;

// The variable, or else the structure that it is a field of if that is in doubt, or else null.
const Value* Find(const Variables& variables, const std::string& name);

// Both methods read from the scanner, and throw a Doubt at what they cannot follow.
class Evaluator {
 public:
  Evaluator(Scanner& scanner, const Variables& variables, Reading& reading)
      : in_(scanner), variables_(variables), reading_(reading) {}

  Value Expression();
  // What follows an opening parenthesis, up to and including the closing one. `indexed` gives
  // `end` its value. With `row_doubt`, a first subscript in doubt reads as a colon, and is noted.
  std::vector<Subscript> Subscripts(const Value* indexed,
                                    std::optional<Doubt>* row_doubt = nullptr);

 private:
  struct Context {
    bool in_brackets = false;
    std::optional<double> end;
    size_t depth = 0;
  };

  Value Nested(Context context);
  Value Level(size_t level);
  std::string_view TakeOperator(std::string_view operators);
  Value Signed(bool with_power);
  Value Primary();
  Value Named();
  std::optional<double> PlainCell();
  Value Matrix();
  Value Cells();

  Scanner& in_;
  const Variables& variables_;
  Reading& reading_;
  Context context_;
};

}  // namespace sureflow::matlab
