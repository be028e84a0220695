#pragma once

namespace slpforge::cli {

/// From now on SIGTERM, SIGUSR1 and SIGINT only ask for a stop at the next safe point. A second SIGINT ends
/// the program at once.
void catch_stop_signals();
bool stop_signal_came();

}  // namespace slpforge::cli
