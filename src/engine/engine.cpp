#include "engine/engine.hpp"

#include "slpforge/error.hpp"

namespace slpforge {

void Engine::safe_point() const {
  if (stop_requested && stop_requested()) throw Stopped();
  ranks.check_peers();
}

Engine Engine::local() {
  static const std::unique_ptr<kernels::Backend> backend = kernels::make_cpu_backend();
  static Progress silent;
  return {*backend, Alone::instance(), silent};
}

}  // namespace slpforge
