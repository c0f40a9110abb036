package faults;

import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.annotation.WebListener;
import java.io.File;
import java.util.concurrent.locks.LockSupport;

/** Lets a test hold up or fail a deployment, through files in the folder that the WAR names. */
@WebListener
public class Gate implements ServletContextListener {
    static File file(String name) {
        try (var folder = Gate.class.getResourceAsStream("/gate.txt")) {
            return new File(new String(folder.readAllBytes()), name);
        } catch (java.io.IOException error) {
            throw new IllegalStateException(error);
        }
    }

    @Override
    public void contextInitialized(ServletContextEvent event) {
        file("entered").mkdir();
        while (file("hold").exists()) LockSupport.parkNanos(50_000_000);
        if (file("fail").exists()) throw new IllegalStateException("the gate is shut");
    }
}
