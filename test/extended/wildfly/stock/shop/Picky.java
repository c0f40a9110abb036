package shop;

import jakarta.servlet.*;
import jakarta.servlet.annotation.WebListener;

/** Breaks its WAR on one server alone, so that the other has something to roll back. */
@WebListener
public class Picky implements ServletContextListener {
    public void contextInitialized(ServletContextEvent event) {
        if (System.getProperty("jboss.server.name").equals("server-two")) {
            throw new IllegalStateException("This version dislikes server-two");
        }
        System.out.println("The picky version has started");
    }
}
