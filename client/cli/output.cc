#include "client/cli/output.h"

#include <algorithm>
#include <cmath>
#include <ostream>

#include "client/cli/network_index.h"
#include "core/base/status.h"
#include "core/base/utf8.h"
#include "google/protobuf/util/json_util.h"

namespace sureflow::cli {
namespace {

// Columns on a terminal. Chinese, Japanese and Korean characters take two, and accents none.
size_t Width(std::string_view text) {
  size_t width = 0;
  while (const size_t length = Utf8CharacterLength(text)) {
    const auto lead = static_cast<unsigned char>(text[0]);
    width += lead == 0xcc ? 0 : (lead >= 0xe3 && lead <= 0xed) || lead >= 0xf0 ? 2 : 1;
    text.remove_prefix(length);
  }
  return width;
}

}  // namespace

std::string ToJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  // It fails only on well-known types out of range, and no response holds one.
  google::protobuf::util::MessageToJsonString(message, &json, options);
  return json;
}

std::string Printable(std::string_view text) {
  std::string printable;
  while (!text.empty()) {
    const size_t length = Utf8CharacterLength(text);
    const auto byte = [&](int i) { return static_cast<unsigned char>(text[i]); };
    const bool control =
        length == 0 || byte(0) < 0x20 || byte(0) == 0x7f || (byte(0) == 0xc2 && byte(1) < 0xa0);
    printable += control ? "?" : text.substr(0, length);
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return printable;
}

std::string AmountText(double amount, std::string_view unit) {
  if (std::isinf(amount)) return "unlimited";
  // Twelve digits hide the rounding in sums of decimals.
  std::string text =
      Decimal(std::strtod(absl::StrFormat("%.12g", std::abs(amount)).c_str(), nullptr));
  for (size_t end = std::min(text.find_first_of(".e"), text.size()); end > 3; end -= 3) {
    text.insert(end - 3, ",");
  }
  return (amount < 0 ? "-" : "") + text + (unit.empty() ? "" : " " + Printable(unit));
}

std::string ProbabilityText(double probability) {
  int digits = 6;
  if (probability > 0.9 && probability < 1) {
    digits = std::clamp(3 + static_cast<int>(-std::log10(1 - probability)), 6, 17);
  }
  return absl::StrFormat("%.*g", digits, probability);
}

std::string LogProbabilityText(double log_probability) {
  if (log_probability < 0 && log_probability > -1e-12) {
    return absl::StrFormat("1 - %.3g", -log_probability);
  }
  if (log_probability > -700 || std::isinf(log_probability)) {
    return ProbabilityText(std::exp(log_probability));
  }
  const double decades = log_probability / std::log(10.0);
  const double exponent = std::floor(decades);
  return absl::StrFormat("%.6ge%.0f", std::pow(10.0, decades - exponent), exponent);
}

std::string EstimateText(const v1::Estimate& estimate, v1::Method method) {
  const auto text = [](double x) {
    return x < 1 ? ProbabilityText(x) : absl::StrFormat("%.6g", x);
  };
  if (method == v1::METHOD_EXACT) return text(estimate.value()) + " (exact)";
  const std::string lower = text(estimate.lower());
  const std::string upper = text(estimate.upper());
  if (lower == upper) {
    return lower + (method == v1::METHOD_SAMPLED ? " (sampled, to these digits)"
                                                 : " (proved to these digits)");
  }
  return text(estimate.value()) + (method == v1::METHOD_SAMPLED
                                       ? " (sampled; 95 % interval " + lower + " to " + upper + ")"
                                       : " (proved between " + lower + " and " + upper + ")");
}

std::string PercentText(double share, int decimals) {
  return absl::StrFormat("%.*f %%", decimals, 100 * share);
}

std::string SecondsText(double seconds) {
  if (seconds >= 0.9995) return absl::StrFormat("%.2f s", seconds);
  return absl::StrFormat("%.3g ms", 1000 * seconds);
}

std::string TerminationText(v1::Termination termination) {
  switch (termination) {
    case v1::TERMINATION_OPTIMAL:
      return "Finished";
    case v1::TERMINATION_TARGET_REACHED:
      return "Reached the target";
    case v1::TERMINATION_UNPROVED:
      return "Ran to its end without a proof";
    case v1::TERMINATION_TIME_LIMIT:
      return "Stopped at the time limit";
    case v1::TERMINATION_MEMORY_LIMIT:
      return "Stopped at the memory limit";
    case v1::TERMINATION_CANCELLED:
      return "Interrupted, with the best answer so far,";
    case v1::TERMINATION_SHUTDOWN:
      return "Stopped by the server's shutdown";
    case v1::TERMINATION_PREEMPTED:
      return "Stopped to make room for an urgent call";
    default:
      return "Stopped for a reason that this version does not know";
  }
}

std::string PhysicsText(v1::Physics physics) {
  if (physics == v1::PHYSICS_DC) return "DC power flow";
  return physics == v1::PHYSICS_COPPER_PLATE ? "copper plate" : "transport model";
}

Table::Table(std::vector<std::string> headings) : headings_(std::move(headings)) {
  for (std::string& heading : headings_) {
    right_.push_back(heading.starts_with('>'));
    if (right_.back()) heading.erase(0, 1);
    heading = Printable(heading);
  }
}

void Table::Add(std::vector<std::string> row) {
  for (std::string& cell : row) cell = Printable(cell);
  rows_.push_back(std::move(row));
}

void Table::Print(std::ostream& out, size_t most, std::string_view remedy) const {
  const size_t shown = std::min(most, rows_.size());
  std::vector<const std::vector<std::string>*> lines;
  if (!headings_.empty()) lines.push_back(&headings_);
  for (size_t i = 0; i < shown; ++i) lines.push_back(&rows_[i]);

  std::vector<size_t> widths;
  for (const auto* line : lines) {
    widths.resize(std::max(widths.size(), line->size()));
    for (size_t c = 0; c < line->size(); ++c) widths[c] = std::max(widths[c], Width((*line)[c]));
  }
  for (const auto* line : lines) {
    std::string text;
    for (size_t c = 0; c < line->size(); ++c) {
      const std::string& cell = (*line)[c];
      const std::string padding(widths[c] - Width(cell), ' ');
      text += "  " + (c < right_.size() && right_[c] ? padding + cell : cell + padding);
    }
    out << text.substr(0, text.find_last_not_of(' ') + 1) << '\n';
  }
  if (shown < rows_.size()) {
    out << "  ... and " << AmountText(rows_.size() - shown) << " more; " << remedy
        << " shows them\n";
  }
}

void AddUnservedRow(Table& summary, const v1::Network& network, const v1::UnservedLoad& figure) {
  if (figure.unserved() == 0) return;
  const auto amount = [&](double value) {
    return AmountText(value < 1 ? value : std::round(value * 1000) / 1000,
                      network.unit().empty() ? "MW" : network.unit());
  };
  std::string text = (figure.at_least() ? "at least " : "") + amount(figure.unserved()) + " of " +
                     amount(figure.load()) + ", " +
                     (figure.when().empty() ? "even with everything working" : figure.when());
  const NetworkIndex index(network);
  const int named = std::min(figure.loads_size(), 2);
  for (int i = 0; i < named; ++i) {
    text += (i == 0 ? ": " : ", ") + index.EdgeName(figure.loads(i).edge());
  }
  if (figure.count() > named) text += " and " + AmountText(figure.count() - named) + " more";
  summary.Add({"Unserved load", text});
}

}  // namespace sureflow::cli
