import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.module.SimpleModule;
import java.io.IOException;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import ucri2.Ucri2;

/** Reads messages from standard input into the generated classes, and writes them back. */
final class RoundTrip {
    private RoundTrip() {}

    public static void main(String[] arguments) throws IOException {
        // A member that is not set must be left out, since UCRI2 allows no null.
        ObjectMapper mapper = new ObjectMapper()
                .setSerializationInclusion(JsonInclude.Include.NON_NULL)
                .registerModule(times());
        Ucri2 messages = mapper.readValue(System.in, Ucri2.class);
        mapper.writeValue(System.out, messages);
    }

    /** Reads and writes times as text, so that jackson-datatype-jsr310 is not needed. */
    private static SimpleModule times() {
        return new SimpleModule()
                .addDeserializer(OffsetDateTime.class, new JsonDeserializer<>() {
                    @Override
                    public OffsetDateTime deserialize(JsonParser in, DeserializationContext context)
                            throws IOException {
                        return OffsetDateTime.parse(in.getText());
                    }
                })
                .addSerializer(OffsetDateTime.class, new JsonSerializer<>() {
                    @Override
                    public void serialize(OffsetDateTime time, JsonGenerator out, SerializerProvider provider)
                            throws IOException {
                        // toString would leave out the seconds of a full minute, which UCRI2 requires.
                        out.writeString(DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(time));
                    }
                });
    }
}
