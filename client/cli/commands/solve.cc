#include "client/cli/dispatch_text.h"
#include "client/cli/plan.h"
#include "client/cli/question.h"
#include "sureflow/v1/solve.pb.h"

namespace sureflow::cli {
namespace {

constexpr size_t kShortListNames = 4;

class SolveCommand final : public Question<v1::SolveRequest, v1::SolveResponse> {
  void DeclareOwn(Flags& flags) override {
    DeclarePhysics(flags, /*copper_plate=*/false);
    flags.Enum(
        "--algorithm", "The method (default: auto)", v1::SolveAlgorithm_descriptor(),
        [this](int value) { request_.set_algorithm(static_cast<v1::SolveAlgorithm>(value)); });
    flags.Number("--beta",
                 "Stop once proved to have this share of the best reliability (auto and spea-p; "
                 "spea-p's default: 0.95)",
                 [this](double beta) { request_.set_beta(beta); });
    flags.Number("--tolerance",
                 "Stop once only this share of the log reliability is open, such as 0.01",
                 [this](double share) { request_.set_tolerance(share); });
    flags.Number("--target", "Stop at this reliability (auto and spea-p)", Into(target_));
    flags.Number("--log-target", "The same as a natural logarithm", Into(log_target_));
    flags.Integer("--alternatives", "List this many plans, the best included", 0,
                  [this](int count) { request_.set_alternatives(count); });
    flags.Switch("--all", "Print every row of the plan", Into(all_));
    flags.Switch("--work", "Print what auto did; the other methods always say", Into(work_));
    flags.Group("With --physics dc");
    flags.Number("--most-moved", "The most MW that the generators may move, up and down together",
                 [this](double power) { request_.set_most_moved(power); });
    flags.Switch("--emergency-ratings", "After an outage, hold branches to their emergency ratings",
                 [this](bool on) { request_.set_emergency_ratings(on); });
    flags.List("--edges", "Only the outages of these branches, nodes or groups count",
               [this](const std::string& id) { request_.add_edges(id); });
    input().DeclareList(flags);
  }

  absl::Status Prepare(Session& /*session*/) override {
    if (target_ && log_target_)
      return BadInput("--target and --log-target are both given; keep one");
    *request_.mutable_list() = input().list();
    if (target_) request_.set_target_reliability(*target_);
    if (log_target_) request_.set_target_log_reliability(*log_target_);
    return absl::OkStatus();
  }

  void Print(const v1::SolveResponse& response, std::ostream& out) const override {
    const auto print = response.physics() == v1::PHYSICS_DC ? PrintDispatch : PrintPlan;
    print(request_.network(), response, all_ ? SIZE_MAX : kShortTableRows, out);
    PrintAlternatives(response, all_ ? SIZE_MAX : kShortListNames, out);
    if (!work_ && request_.algorithm() <= v1::SOLVE_ALGORITHM_AUTO) return;
    Table table({"Work", ">Count"});
    for (const v1::WorkCount& work : response.work()) {
      table.Add({work.name(), AmountText(static_cast<double>(work.count()))});
    }
    out << '\n';
    table.Print(out);
  }

  std::optional<double> target_;
  std::optional<double> log_target_;
  bool all_ = false;
  bool work_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeSolve() { return std::make_unique<SolveCommand>(); }

}  // namespace sureflow::cli
