package shop;

import java.util.Map;
import javax.management.ObjectName;
import javax.management.remote.*;

/** Takes a URL, a user and passwords. For each password it prints the server's name, or the refusal. */
public class JmxClient {
    public static void main(String[] words) throws Exception {
        for (int index = 2; index < words.length; index++) {
            Map<String, Object> settings = Map.of(
                    JMXConnector.CREDENTIALS, new String[] {words[1], words[index]},
                    // A client on the server's machine would get in with no account.
                    "org.jboss.remoting-jmx.excluded.sasl.mechanisms", "JBOSS-LOCAL-USER");
            try (var connector = JMXConnectorFactory.connect(new JMXServiceURL(words[0]), settings)) {
                var root = new ObjectName("jboss.as:management-root=server");
                System.out.println(connector.getMBeanServerConnection().getAttribute(root, "name"));
            } catch (javax.security.sasl.SaslException refusal) {
                System.out.println("refused");
            }
        }
        System.exit(0);
    }
}
