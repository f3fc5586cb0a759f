// Reads messages from standard input into the generated classes, and writes them back.

using System;
using System.Text.Json;
using Ucri;

// Converter.Settings has the spelling of each enum's values, so give it to every call.
Ucri2? messages = JsonSerializer.Deserialize<Ucri2>(Console.OpenStandardInput(), Converter.Settings);
JsonSerializer.Serialize(Console.OpenStandardOutput(), messages, Converter.Settings);
