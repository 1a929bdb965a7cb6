#include "engine/objectives/similarity.h"

#include <algorithm>
#include <array>

namespace dynsub::engine {

Kernel::Kernel(const Similarity& similarity) : gamma_(similarity.gamma.value_or(0)) {
  constexpr std::array names{"cosine", "dot", "rbf", "euclidean", "manhattan", "precomputed"};
  const auto* found = std::ranges::find(names, similarity.name);
  if (found != names.end()) kind_ = static_cast<Kind>(found - names.begin());
}

SettingEntries<Objective> with_similarity_settings(SettingEntries<Objective> own) {
  const auto name = field_setting({.name = "similarity",
                                   .placeholder = "NAME",
                                   .help = "how vectors are compared",
                                   .choices = {"cosine", "dot", "rbf"}},
                                  &Objective::similarity, &Similarity::name);
  const auto gamma = field_setting({.name = "gamma",
                                    .placeholder = "G",
                                    .help = "rbf is exp(-G |x - y|^2) (default 1 over the vectors' "
                                            "length); select also takes 'median'",
                                    .least = 1e-30,
                                    .most = 1e30},
                                   &Objective::similarity, &Similarity::gamma);
  const auto is_rbf = [](const Objective& objective) {
    return Kernel(objective.similarity).kind() == Kernel::Kind::rbf;
  };
  own.insert(own.begin(), {name, only_if(gamma, is_rbf)});
  return own;
}

}  // namespace dynsub::engine
