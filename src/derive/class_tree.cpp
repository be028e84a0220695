#include "derive/class_tree.hpp"

#include <algorithm>

#include "derive/class_splits.hpp"

namespace slpforge {
namespace {

class ClassTree {
 public:
  ClassTree(const SplitFinder& finder, const std::vector<BinnedAttribute>& attributes,
            std::vector<int> members)
      : finder_(finder), attributes_(attributes) {
    add_node({}, std::move(members));
  }

  void grow(int most) {
    for (int classes = 0;;) {
      std::optional<std::size_t> best;
      for (std::size_t at = 0; at < nodes_.size(); ++at) {
        const Node& node = nodes_[at];
        if (!node.split || node.first_child > 0 || classes + price_of(at) > most) continue;
        if (!best || node.split->held_out_gain > nodes_[*best].split->held_out_gain) best = at;
      }
      if (!best) return;
      classes += price_of(*best);
      divide(*best);
    }
  }

  [[nodiscard]] ClassRules rules() const {
    ClassRules result;
    // Each node before its halves, and the higher half first. Reversed, that is the order of the rules.
    for (std::vector<std::size_t> open = {0}; !open.empty();) {
      const Node& node = nodes_[open.back()];
      open.pop_back();
      if (node.first_child == 0 || can_fall_to(node) || &node == nodes_.data())
        result.push_back({std::string(kAllProfile), node.conditions});
      if (node.first_child > 0) open.insert(open.end(), {node.first_child, node.first_child + 1});
    }
    std::reverse(result.begin(), result.end());
    const int count = static_cast<int>(result.size()) - 1;
    for (int at = 0; at < count; ++at) result[at].profile = numbered_name('C', at, count);
    return count > 0 ? result : ClassRules();
  }

 private:
  struct Node {
    std::vector<Condition> conditions;
    std::vector<int> members;
    std::optional<ClassSplit> split;
    std::size_t first_child = 0;
  };

  void add_node(std::vector<Condition> conditions, std::vector<int> members) {
    std::optional<ClassSplit> split = finder_.best(members);
    nodes_.push_back({std::move(conditions), std::move(members), std::move(split)});
  }

  /// Nobody lacks an annual consumption, or a value that an earlier split has asked for.
  [[nodiscard]] bool can_fall_to(const Node& node) const {
    const std::string& name = attributes_[node.split.value().attribute].name;
    return name != kAnnualAttribute &&
           std::none_of(node.conditions.begin(), node.conditions.end(),
                        [&](const Condition& one) { return one.attribute == name; });
  }

  /// In further classes. The root is the profile of all anyway.
  [[nodiscard]] int price_of(std::size_t at) const { return at == 0 || can_fall_to(nodes_[at]) ? 2 : 1; }

  void divide(std::size_t at) {
    const Node parent = nodes_[at];
    const std::vector<int>& sides = parent.split.value().side_of_bin;
    const BinnedAttribute& attribute = attributes_[parent.split.value().attribute];
    nodes_[at].first_child = nodes_.size();
    for (const int side : {0, 1}) {
      std::vector<Condition> conditions = parent.conditions;
      auto own = std::find_if(conditions.begin(), conditions.end(),
                              [&](const Condition& one) { return one.attribute == attribute.name; });
      if (own == conditions.end()) own = conditions.insert(own, {attribute.name});
      own->values.clear();
      for (std::size_t bin = 0; bin < attribute.values.size(); ++bin) {
        if (sides[bin] == side) own->values.push_back(attribute.values[bin]);
      }
      std::sort(own->values.begin(), own->values.end());
      if (attribute.values.empty())
        (side == 0 ? own->under : own->from) = attribute.cuts[std::count(sides.begin(), sides.end(), 0) - 1];
      std::vector<int> members = parent.members;
      std::erase_if(members, [&](int customer) {
        return attribute.bin_of[customer] < 0 || sides[attribute.bin_of[customer]] != side;
      });
      add_node(std::move(conditions), std::move(members));
    }
  }

  const SplitFinder& finder_;
  const std::vector<BinnedAttribute>& attributes_;
  std::vector<Node> nodes_;
};

}  // namespace

ClassRules learn_classes(TypedDays& days, const Attributes& attributes, int most) {
  const Training& training = days.training();
  const std::vector<double>& annual_kwh = training.annual_kwh();
  std::vector<int> members;
  for (int customer = 0; customer < std::ssize(annual_kwh); ++customer) {
    if (annual_kwh[customer] > 0.0) members.push_back(customer);
  }
  const Recipe& recipe = training.recipe();
  const int least = least_to_publish(recipe.min_customers, annual_kwh);
  const std::vector<BinnedAttribute> binned = bin_attributes(attributes, annual_kwh);
  const SplitFinder finder(days.customer_means(), annual_kwh, binned, least, recipe.clustering.seed,
                           training.panel().engine());
  ClassTree tree(finder, binned, std::move(members));
  tree.grow(most);
  return tree.rules();
}

}  // namespace slpforge
