// What a design must achieve. Building more never undoes it, so finding the cheapest design is a
// covering problem, whose rows are the cuts that are still too thin.
#pragma once

#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/design/site.h"

namespace sureflow::design {

enum class Verdict { kMet, kUnmet, kUnknown };

class Requirement {
 public:
  explicit Requirement(const Site& site) : site_(site) {}
  virtual ~Requirement() = default;

  const Site& site() const { return site_; }

  // How many candidates must be built across `border`; zero or less if none.
  virtual int Need(const Border& border) const = 0;

  // Borders that may be too thin once `choice` is built, found in linear time.
  virtual std::vector<Border> Suspects(const Choice& choice) const = 0;

  // By default it is met if no suspect is too thin.
  virtual Verdict Test(const Choice& choice, const Budget& budget) const;

  // A row that rules out an unmet `choice` for which no border is too thin.
  virtual Row RuleOut(const Choice& choice, const Budget& budget) const;

  // Adds candidates that look cheap at `prices` until it is met. False if none are left, or if the
  // budget ends.
  virtual bool Complete(Choice& choice, const Prices& prices, const Budget& budget) const;

  // Designs by the requirement's own method, if it has one.
  virtual std::optional<Choice> Construct(const Budget& /*budget*/) const { return std::nullopt; }

  // The suspects across which `choice` builds too little.
  std::vector<Border> ThinBorders(const Choice& choice) const;

  // Takes out all that a met `choice` can spare, dearest first. It stays met if the budget ends.
  void Prune(Choice& choice, const Prices& prices, const Budget& budget) const;

 private:
  const Site& site_;
};

// No single link or group, and on request no single node, can split the network.
class Guaranteed : public Requirement {
 public:
  Guaranteed(const Site& site, bool against_nodes)
      : Requirement(site), against_nodes_(against_nodes) {}

  int Need(const Border& border) const override;
  std::vector<Border> Suspects(const Choice& choice) const override;

 private:
  bool against_nodes_;
};

}  // namespace sureflow::design
