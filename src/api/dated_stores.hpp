#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "cli/context.hpp"
#include "store/joined_stores.hpp"

namespace slpforge::cli {

/// The stores that a command names from operand `first` on, with --holidays, between --from and --to. Refuses
/// dates that they do not reach.
std::unique_ptr<Source> dated_stores(const Arguments& arguments, std::size_t first = 0);

/// `options`, and those of dated_stores().
std::vector<Option> with_date_options(std::vector<Option> options);

/// Such as "2024-03-01, 2024-03-02 and 5 more".
std::string list_dates(std::span<const Date> dates);

/// The key `inputs` of a summary, for the stores that are the operands.
Json store_inputs(const Arguments& arguments);

}  // namespace slpforge::cli
