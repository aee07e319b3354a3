#include <algorithm>
#include <cstdlib>
#include <string>
#include <utility>

#include "client/cli/commands/risk_text.h"
#include "client/cli/question.h"
#include "sureflow/v1/adequacy.pb.h"

namespace sureflow::cli {
namespace {

// A load times its factor has more digits than anyone reads.
double FiveDigits(double amount) {
  return std::strtod(absl::StrFormat("%.5g", amount).c_str(), nullptr);
}

class AdequacyCommand final : public Question<v1::AdequacyRequest, v1::AdequacyResponse> {
  void DeclareOwn(Flags& flags) override {
    input().DeclarePeriods(flags);
    DeclarePhysics(flags);
    DeclareSampling(flags, "the hours of lost load are", request_);
    flags.Integer("--top", "Name this many of the riskiest periods (default: 10)", 1,
                  [this](int value) { request_.set_top(value); });
  }

  absl::Status Prepare(Session& /*session*/) override {
    *request_.mutable_periods() = std::move(input().periods());
    return absl::OkStatus();
  }

  void Print(const v1::AdequacyResponse& response, std::ostream& out) const override {
    const std::string unit = Printable(request_.network().unit());
    const std::string energy_unit = unit.empty() ? "" : unit + (unit.ends_with('W') ? "h" : " h");
    const v1::Method method = response.method();
    Table figures;
    figures.Add({"Physics", PhysicsText(response.physics())});
    figures.Add({"Periods", AmountText(response.periods_size()) + " (" +
                                AmountText(response.hours(), "hours") + ")"});
    figures.Add({"Hours of lost load", EstimateText(response.loss_of_load_hours(), method)});
    if (response.physics() != v1::PHYSICS_COPPER_PLATE) {
      figures.Add({"  for lack of generation", BriefEstimate(response.generation_hours())});
    }
    AddUnserved(figures, response);
    figures.Add({"Days of lost load", EstimateText(response.loss_of_load_days(), method)});
    figures.Add({unit.empty() ? "Unserved energy" : "Unserved energy, " + energy_unit,
                 EstimateText(response.unserved_energy(), method)});
    if (response.samples() > 0) {
      figures.Add({"Samples", AmountText(static_cast<double>(response.samples()))});
    }
    figures.Print(out);
    if (response.riskiest_periods().empty()) return;

    Table periods({"Period", ">Load", "Unreliability",
                   unit.empty() ? "Expected shortfall" : "Expected shortfall, " + unit});
    v1::Method rows = v1::METHOD_EXACT;
    for (const v1::PeriodRisk& item : response.riskiest_periods()) {
      rows = std::max(rows, item.method());
      periods.Add({item.name(), AmountText(FiveDigits(item.load()), unit),
                   BriefEstimate(item.unreliability()), BriefEstimate(item.expected_shortfall())});
    }
    out << "\nThe riskiest periods (" << IntervalsText(rows)
        << (rows == v1::METHOD_EXACT ? "" : ", ranked by their lower ends") << "):\n";
    periods.Print(out);
  }
};

}  // namespace

std::unique_ptr<Command> MakeAdequacy() { return std::make_unique<AdequacyCommand>(); }

}  // namespace sureflow::cli
